slot51_protocol()
