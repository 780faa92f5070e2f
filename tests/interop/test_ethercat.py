"""EtherCAT masters on real sockets, against the simulator and the ARM image."""

import signal
import socket
import struct
import sys
from xml.etree import ElementTree

import pytest
from scapy.contrib import ethercat as scapy_ecat
from scapy.layers.inet import IP, UDP
from scapy.layers.l2 import Ether

from harness import PATIENCE_S, ROOT, SIM, must, run, tshark, until

sys.path.append(str(ROOT / "tests/masters"))
from ethercat import ERROR, OP, SAFE_OP, Ethernet, Master, Refused, Udp  # noqa: E402

ETHERCAT = ["--bus", "ethercat", "--set", "22.02=3", "--set", "22.03=3"]


def describe(drive="acs800"):
    return must(SIM, "describe", "--bus", "ethercat", "--drive", drive)


def number(text):
    return int(text.replace("#", "0"), 0)


def over_udp(sim, **options):
    return Master(Udp("127.0.0.1", sim.port), describe(), **options)


@pytest.mark.parametrize("drive, mode, pdo, ready, at_setpoint, forward, backward", [
    ("acs800", 0, "RxPDO 6", 0x0076, 0x0404, 750, -300),
    ("acs550", 1, "RxPDO 21", 0x0476, 0x0104, 10000, -4000)], ids=["dsp402", "abb"])
def test_master_runs_the_drive(start, adapter, veth, tmp_path,
                               drive, mode, pdo, ready, at_setpoint, forward, backward):
    capture = tmp_path / "bus.pcap"
    sim = start(*adapter, *ETHERCAT, "--iface", "drive", "--drive", drive, "--pcap", capture,
                "--set", f"51.02={mode}")
    esi = describe(drive)
    master = Master(Ethernet("plc"), esi)
    rx_pdo, tx_pdo = (
        number(ElementTree.fromstring(esi).findtext(f".//{way}Pdo[Name='{way}{pdo[2:]}']/Index"))
        for way in ("Rx", "Tx"))
    master.download(rx_pdo, 0, b"\3\0" + master.upload(rx_pdo, 1, True) + b"\x10\x02\x0c\x40", True)
    master.go_operational([rx_pdo], [tx_pdo])

    def shows(word, reference, mask, status, actual):
        master.set_outputs(word, reference, 432)
        master.wait(lambda: (master.input(0) & mask, master.input(1)) == (status, actual), status)

    shows(ready, forward, 0x0F, 1, 0)
    shows(ready | 9, forward, at_setpoint, at_setpoint, forward)
    assert sim.status()["speed_rpm"] == 750
    shows(ready | 9, backward, at_setpoint, at_setpoint, backward)
    assert sim.status()["speed_rpm"] == -300
    shows(ready, backward, 0x0F, 1, 0)

    assert sim.get("12.02") == 432
    master.set(0x4016, 3, 6)
    assert master.get(0x4016, 3) == sim.get("22.03") == 6
    with pytest.raises(Refused, match="0x06090031"):
        master.set(0x4016, 2, 18001)

    shows(ready | 9, backward, at_setpoint, at_setpoint, backward)
    sim.fault("2310")
    master.wait(lambda: master.input(0) & 8, "the fault")
    assert master.get(0x603F, 0) == 0x2310
    master.set_outputs(ready | 0x89, backward, 432)
    master.wait(lambda: master.receive() or master.emergencies == [0x2310, 0], "two emergencies")
    assert not sim.status()["running"]
    assert sim.status()["fault"] == 0

    sim.stop()
    assert len(tshark(capture, "ecat_mailbox.coe")) >= 30
    assert tshark(capture, "_ws.malformed || _ws.expert.severity == error") == []


@pytest.mark.parametrize("drive", ["acs800", "acs550"])
def test_esi_sii_and_dictionary_agree(start, drive):
    sim = start(*ETHERCAT, "--listen", "0", "--drive", drive)
    esi = describe(drive)
    device = ElementTree.fromstring(esi).find(".//Device")
    master = Master(Udp("127.0.0.1", sim.port))
    from_sii = master.managers
    master = Master(master.link, esi)
    assert master.managers == from_sii

    image = bytes.fromhex(device.findtext("Eeprom/Data"))
    sii = master.sii(0, len(image))
    assert (sii[:28], sii[32:]) == (image[:28], image[32:])  # All but the serial number.
    assert sii[16:32] == master.upload(0x1018, 1, True)
    assert struct.unpack_from("<II", sii, 20) == tuple(
        number(device.find("Type").get(name)) for name in ("ProductCode", "RevisionNo"))
    assert device.findtext("Name") == master.get(0x1008, 0)

    for tag, category, assignment in (("RxPdo", 51, 0x1C12), ("TxPdo", 50, 0x1C13)):
        rows = list(struct.iter_unpack("<HBBBB2x", master.sii_category(category)))
        for pdo in device.iterfind(tag):
            index, count, manager, _, _ = rows.pop(0)
            entries = [(row[0], row[1], row[4]) for row in (rows.pop(0) for _ in range(count))]
            assert index == number(pdo.findtext("Index"))
            assert (manager != 0xFF) == ("Sm" in pdo.attrib) == (index == master.get(assignment, 1))
            assert entries == [
                tuple(number(entry.findtext(name)) for name in ("Index", "SubIndex", "BitLen"))
                for entry in pdo.iterfind("Entry")]
            assert entries == [
                row[::-1] for row in struct.iter_unpack("<BBH", master.upload(index, 1, True))]

    types = {kind.findtext("Name"): kind for kind in device.iterfind(".//DataTypes/DataType")}
    objects = {number(one.findtext("Index")): one for one in device.iterfind(".//Object")}
    assert list(objects) == master.indexes()
    for index, one in objects.items():
        assert one.findtext("Name") == master.object(index)[1]
        members = types[one.findtext("Type")].findall("SubItem")
        names = [member.findtext("Name") for member in members]
        assert len(set(names)) == len(names)
        for member in members:
            if sub := member.findtext("SubIdx"):
                assert master.entry(index, int(sub))[1] == int(member.findtext("BitSize"))
        if members and members[0].findtext("Flags/Access") == "ro":
            assert 8 * len(master.upload(index, 0, True)) == int(one.findtext("BitSize"))


def test_scapy_frames_come_back_with_their_working_counters(start, veth):
    start(*ETHERCAT, "--iface", "drive", "--switches", "9")
    ether = Ether(src="00:51:00:00:00:01", dst="ff:ff:ff:ff:ff:ff")
    request = bytes(ether / scapy_ecat.EtherCat()
                    / scapy_ecat.EtherCatAPWR(adp=0, ado=0x0010, data=[0x01, 0x10])
                    / scapy_ecat.EtherCatFPRD(adp=0x1001, ado=0x0012, data=[0, 0])
                    / scapy_ecat.EtherCatBRD(ado=0x0004, data=[0, 0]))
    in_udp = ether / IP(src="127.0.0.1", dst="127.0.0.2") / UDP(dport=0x88A4) / request[14:]
    for ethertype, frame in ((0x88A4, request), (0x0800, bytes(in_udp))):
        with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, 0) as link:
            link.bind(("plc", ethertype))
            link.settimeout(PATIENCE_S)
            link.send(frame)
            back = link.recv(2048)
        assert back[6] == 0x02
        reply = scapy_ecat.EtherCat(back[len(frame) - len(request[14:]):])
        assert [(reply[place].wkc, reply[place].data) for place in (1, 2, 3)] == [
            (1, [0x01, 0x10]), (1, [9, 0]), (1, [4, 4])]


def test_silent_master_drops_to_safe_op_and_trips_the_drive(start, adapter):
    sim = start(*adapter, *ETHERCAT, "--listen", "0", "--set", "30.19=10")
    master = over_udp(sim)
    master.go_operational([0x1600], [0x1A00])
    master.wait(lambda: "master: in control" in sim.log, "the drive to have its master")
    master.write(0x0420, struct.pack("<H", 100))
    until(lambda: sim.status()["fault"] == 0x7510)
    assert master.status() == (SAFE_OP | ERROR, 0x001B)
    until(lambda: sim.status()["leds"]["module"] == "double flash red")


def test_start_in_a_burst_of_frames_is_obeyed_on_sync0(start, adapter):
    sim = start(*adapter, *ETHERCAT, "--listen", "0")
    master = over_udp(sim)
    now = int.from_bytes(master.read(0x0910, 8), "little")
    master.write(0x09A0, struct.pack("<I", 10_000_000))
    # The start time has to lie ahead when the unit is turned on, however slow this machine is.
    master.write(0x0920, struct.pack("<q", -10**12 - now + 2**62))
    master.write(0x0990, struct.pack("<Q", 2**62))
    master.write(0x0981, b"\3")
    master.write(0x0920, struct.pack("<q", 2**62))
    master.go_operational([0x1605], [0x1A05])
    assert master.get(0x1C32, 1) == 2
    for word in (0x0000, 0x0006, 0x007F):
        master.set_outputs(word, 300)
    master.wait(lambda: master.input(1) == 300, "300 rpm")
    assert master.status() == (OP, 0)


@pytest.mark.parametrize("flags, words", [
    (["--iface", "lo"], "'lo' is not an Ethernet interface"),
    (["--mac", "02:00:00:00:00:01"], "--mac is not for EtherCAT"),
    (["--pty", "x"], "--pty is not for EtherCAT")])
def test_wrong_port_is_explained(own_network, flags, words):
    result = run(SIM, "run", "--bus", "ethercat", "--panel", "off", *flags)
    assert (result.returncode, words in result.stderr) == (2, True), result.stderr


def test_store_is_answered_only_when_the_record_is_on_the_disk(start, adapter, tmp_path):
    flags = [*adapter, *ETHERCAT, "--listen", "0", "--state", tmp_path]
    sim = start(*flags)
    master = over_udp(sim)
    master.download(0x1010, 3, b"save")  # From here on, the drive has nothing to save.
    master.set(0x604C, 1, 7)
    (tmp_path / "adapter.flash.new").mkdir()
    with pytest.raises(Refused) as refusal:
        master.download(0x1010, 3, b"save")
    assert refusal.value.code is not None
    (tmp_path / "adapter.flash.new").rmdir()
    master.download(0x1010, 3, b"save")
    sim.stop(signal.SIGKILL)
    assert over_udp(start(*flags)).get(0x604C, 1) == 7
