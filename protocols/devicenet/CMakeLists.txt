slot51_protocol(slot51_cip)
