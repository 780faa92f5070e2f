"""Plants: masters on the lines that drives share, the panel, and the drives' processes."""

import contextlib
import json
import os
import re
import signal
import socket
import struct
import sys
import time
from pathlib import Path

import pytest

from browser import chromium
from harness import PATIENCE_S, ROOT, SIM, Simulator, has_ended, must, run, until

sys.path.insert(0, str(ROOT / "tests/masters"))
import devicenet  # noqa: E402
import ethercat  # noqa: E402
import powerlink  # noqa: E402
import profibus  # noqa: E402

QUICK_RAMPS = "set = { 22.02 = 2, 22.03 = 2 }\n"


class Plant(Simulator):
    verb = "plant"

    def drives(self):
        return {drive["name"]: drive for drive in self.status()["drives"]}

    def speeds(self):
        return [drive["status"].get("speed_rpm") for drive in self.drives().values()]

    def turns_at(self, *speeds):
        until(lambda: self.speeds() == list(speeds), speeds)

    def port_of(self, name):
        return int(re.search(r":(\d+)", self.drives()[name]["description"])[1])

    def kill(self, name):
        os.kill(self.drives()[name]["pid"], signal.SIGKILL)
        until(lambda: f"{name}: its process has ended (signal: Killed)" in self.log, "the report")


@pytest.fixture
def plant(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with contextlib.ExitStack() as cleanup:
        def launch(text, *flags):
            Path("plant.toml").write_text(QUICK_RAMPS + text)
            started = Plant(["plant.toml", *flags], tmp_path / "plant.log", wait=False)
            cleanup.callback(lambda: print(started.log))
            cleanup.callback(started.stop)
            started.wait_until_ready()
            return started

        yield launch


def start_by_modbus(host, port, reference):
    for word in (0x0476, 0x047F):
        must("mbpoll", "-o", 10, "-p", port, "-r", 1, host, word, reference)


def test_each_modbus_drive_has_its_port_its_state_and_its_name(plant):
    text = ("listen = 0\n[[drive]]\nname = 'pump'\ncount = 2\n"
            "[[drive]]\nname = 'Lüfter \"#1\" 5%'\nmodel = 'acs550'\nset = { 12.02 = 77 }")
    fan = 'Lüfter "#1" 5%'
    pumps = plant(text, "--state", "state", "--pcap", "captures")
    assert pumps.ready.startswith("ready: 3 drives")
    assert list(pumps.drives()) == ["pump-1", "pump-2", fan]
    assert "pump-1 and 2 more: warning: 51.17 is 0" in pumps.log
    start_by_modbus("127.0.0.1", pumps.port_of("pump-2"), 10000)
    pumps.turns_at(0, 750, 0)
    assert "pump-2: motor: running" in pumps.log
    assert Path("captures/pump-2.pcap").stat().st_size > Path("captures/pump-1.pcap").stat().st_size

    assert pumps.command("get", "--drive", fan, "12.02").stdout == "77\n"
    assert pumps.command("set", "--drive", "PUMP-1", "51.17=9").returncode == 0
    assert pumps.command("fault", "--drive", "pump-1", "2310").returncode == 0
    status = pumps.command("status", "--json", "--drive", "pump-1").stdout
    assert json.loads(status)["fault"] == 0x2310
    assert re.search(r"pump-1 .*2310 overcurrent.*\npump-2 .*running.* 750 rpm",
                     pumps.command("status").stdout)
    assert "name one of its drives" in pumps.command("get", "1.02").stderr
    assert "no drive 'pump-3'" in pumps.command("get", "--drive", "pump-3", "1.02").stderr
    assert len(pumps.api("GET", "/drives/pump-1/api/parameters")) > 100

    pumps.stop(signal.SIGINT)
    pumps = plant(text, "--state", "state")
    assert [pumps.command("get", "--drive", name, "51.17").stdout
            for name in ("pump-1", "pump-2")] == ["9\n", "0\n"]


def test_the_page_lists_the_drives_and_leads_to_each(plant):
    with chromium() as page:
        pumps = plant("listen = 0\n[[drive]]\nname = 'pump'\n[[drive]]\nname = '<b>fan #1'")
        page.open(f"http://{pumps.panel}/")
        assert pumps.command("fault", "--drive", "<b>fan #1", "2310").returncode == 0
        page.shows("#drives tr:nth-child(2)", "fault 2310 overcurrent")
        assert page.texts("#drives a") == ["pump", "<b>fan #1"]
        assert pumps.command("set", "--drive", "pump", "30.18=2").returncode == 0
        page.shows("#drives tr:nth-child(1) .notice", "supervision_off")
        assert "; notices: supervision_off\n" in pumps.command("status").stdout
        page.type("#filter", "overcurrent")
        assert page.texts("#drives tr:not([hidden]) a") == ["<b>fan #1"]
        page.open(page.evaluate("document.querySelector('tr:not([hidden]) a').href"))
        page.shows("body", "2310 overcurrent")
        assert page.complaints() == []


def test_the_page_follows_a_drive_that_comes_back_elsewhere(plant):
    with chromium() as page:
        pumps = plant("[[drive]]\nbus = 'profibus'\npty = 'line'\naddress = 3")
        page.open(f"http://{pumps.panel}/")
        page.shows("#drives", "slave 3")
        pumps.stop()
        plant("[[drive]]\nbus = 'profibus'\npty = 'line'\naddress = 4", "--panel", pumps.panel)
        page.shows("#drives", "slave 4")


def test_a_drive_that_dies_is_reported_and_the_others_run_on(plant):
    pumps = plant("[[drive]]\ncount = 2\nlisten = 0")
    pumps.kill("drive-1")
    assert "has ended" in pumps.drives()["drive-1"]["status"]["error"]
    start_by_modbus("127.0.0.1", pumps.port_of("drive-2"), 10000)
    pumps.turns_at(None, 750)
    pumps.stop(status=1)


def test_no_drive_outlives_the_plant(plant):
    pumps = plant("[[drive]]\ncount = 2\nlisten = 0")
    pids = [drive["pid"] for drive in pumps.drives().values()]
    os.kill(pids[0], signal.SIGSTOP)
    pumps.stop(signal.SIGKILL)
    until(lambda: all(map(has_ended, pids)), "the drives to end")


def test_a_request_that_a_stopped_drive_missed_is_not_acted_on_later(plant):
    pumps = plant("[[drive]]\nlisten = 0")
    pumps.api("POST", "/drives/drive-1/api/controls", {"local": True})
    pid = pumps.drives()["drive-1"]["pid"]
    os.kill(pid, signal.SIGSTOP)
    until(lambda: all(stat.read_text().split()[2] == "T"
                      for stat in Path(f"/proc/{pid}/task").glob("*/stat")), "the drive to stop")
    assert "does not answer" in pumps.command("keypad", "--drive", "drive-1", "start").stderr
    os.kill(pid, signal.SIGCONT)
    status = pumps.api("GET", "/drives/drive-1/api/status")  # A drive answers in order.
    assert not status["running"] and not status["controls"]["run"]


def test_drives_save_their_state_when_a_line_fails(plant):
    far, near = os.openpty()
    line = plant(f"[[drive]]\nbus = 'profibus'\nserial = '{os.ttyname(near)}'\nbaud = 93750",
                 "--state", "state")
    obstacle = Path("state/drive-1/drive.json.new")
    obstacle.mkdir()
    assert line.http("PUT", "/drives/drive-1/api/parameters/51.02", {"value": 77})[0] == 500
    obstacle.rmdir()
    os.close(far)
    os.close(near)
    assert line.wait() == 2 and "has gone" in line.log
    [settings] = json.loads(Path("state/drive-1/drive.json").read_text())["group51"].values()
    assert settings[0] == 77


def test_check_prints_flags_that_a_shell_takes(tmp_path):
    (tmp_path / "plant.toml").write_text("[[drive]]\nbus = 'profibus'\npty = 'my line'")
    assert " --pty 'my line'" in must(SIM, "plant", "--check", tmp_path / "plant.toml")


def test_a_drive_that_cannot_start_stops_the_plant(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as busy:
        (tmp_path / "plant.toml").write_text(
            "[[drive]]\nbus = 'profibus'\npty = 'line'\n"
            f"[[drive]]\nname = 'late'\nlisten = {busy.getsockname()[1]}")
        result = run(SIM, "plant", "plant.toml", "--panel", "off", cwd=tmp_path)
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert "'late' (line 4): cannot listen" in result.stderr and "in use" in result.stderr
    assert os.listdir(tmp_path) == ["plant.toml"]


@pytest.mark.parametrize("sample", sorted(ROOT.glob("host-sim/plant/samples/*")), ids=str)
def test_samples_are_sound(sample):
    assert len(must(SIM, "plant", "--check", sample).splitlines()) >= 10


def test_profibus_line(plant):
    line = plant("[[drive]]\nbus = 'profibus'\npty = 'line'\ncount = 3\naddress = 124")
    project = profibus.Project(must(SIM, "describe", "--bus", "profibus"))
    with profibus.Master("line") as master:
        for slave, reference in ((125, 10000), (124, -4000)):
            master.slave, master.count_bits = slave, 0x20
            master.connect(project, 2, 100)
            master.start(reference)
            assert master.access(918) == slave
    line.turns_at(-300, 750, 0)


def test_profibus_slaves_find_the_rate_of_a_serial_line(plant):
    far, near = os.openpty()
    line = plant(f"[[drive]]\nbus = 'profibus'\nserial = '{os.ttyname(near)}'\nbaud = 93750\n"
                 "count = 2\naddress = 8")
    os.write(far, bytes.fromhex("10 09 02 49 54 16"))  # FDL status, from 2 to 9.
    with os.fdopen(far, "rb") as replies:
        assert replies.read(6) == bytes.fromhex("10 02 09 00 0B 16")
        until(lambda: line.command("get", "--drive", "drive-2", "51.03").stdout == "93\n")
        line.stop()
    os.close(near)


def test_can_bus(plant):
    line = plant("[[drive]]\nbus = 'devicenet'\npty = 'line'\nbaud = 500000\ncount = 3\n"
                 "address = 5\nset = { 51.06 = 21, 51.07 = 71, 51.03 = 2 }")
    with devicenet.open_bus("line", bitrate=500_000) as bus:
        serials = set()
        for node, rpm in ((5, 300), (7, 900)):
            scanner = devicenet.Scanner(bus, node, patience_s=PATIENCE_S)
            scanner.allocate(devicenet.EXPLICIT)
            scanner.set(5, 1, 9, value=0)
            serials.add(scanner.get(1, 1, 6))
            scanner.open_io(devicenet.POLLED, 0)
            scanner.poll(0x60, rpm)
            scanner.poll(0x61, rpm)
        line.turns_at(300, 0, 900)
        assert len(serials) == 2

    # The nodes hear each other, so one that is moved onto another's MAC ID finds that out.
    for settings in (["51.04=1", "51.27=1"], ["51.03=2", "51.02=7", "51.27=1"]):
        assert line.command("set", "--drive", "drive-2", *settings).returncode == 0
    until(lambda: line.drives()["drive-2"]["status"]["leds"]["network"] == "red", "the duplicate")


class ChainMaster(ethercat.Master):
    """Masters the slave at one position of a chain."""

    def __init__(self, link, position):
        self.position = position
        super().__init__(link, must(SIM, "describe", "--bus", "ethercat"), watchdog_ms=0)

    def send(self, command, address, data):
        if command != ethercat.LRW:
            return super().send(command, address | -self.position & 0xFFFF, data)
        return super().send(command, address + 0x100 * self.position, data)

    def write(self, address, data):
        if address in (0x0600, 0x0610):  # Each slave gets a part of the logical image.
            data = data[:1] + bytes([self.position]) + data[2:]
        return super().write(address, data)


BRD, BWR, ARMW = 7, 8, 13


@pytest.mark.parametrize("port", ["listen = 0", "iface = 'drive'"])
def test_ethercat_chain(plant, port, request):
    if "iface" in port:
        request.getfixturevalue("veth")
    chain = plant(f"[[drive]]\nbus = 'ethercat'\n{port}\ncount = 3\naddress = 11")
    link = (ethercat.Ethernet("plc") if "iface" in port
            else ethercat.Udp("127.0.0.1", chain.port_of("drive-3")))
    slaves = [ChainMaster(link, position) for position in range(3)]

    def each(address, layout):
        return [struct.unpack(layout, slave.read(address, struct.calcsize(layout)))
                for slave in slaves[:count()]]

    def count():
        return slaves[0].send(BRD, 0, bytes(2))[1]

    def ports():
        """DL status without its lowest four bits: the links, then two bits for each port."""
        return [status & 0xFFF0 for status, in each(0x0110, "<H")]

    assert each(0x0012, "<H") == [(11,), (12,), (13,)]
    assert ports() == [0x5A30, 0x5A30, 0x5610]
    assert len({slave.get(0x1018, 4) for slave in slaves}) == 3

    # Clocks, as a master sets them up: a hop takes 1 µs, so the way back takes 4 and 2.
    slaves[0].send(BWR, 0x0900 << 16, bytes(4))
    assert [(back - there) % 2 ** 32 for there, back in each(0x0900, "<II")[:2]] == [4000, 2000]
    for slave, (local,) in zip(slaves, each(0x0918, "<Q")):
        delay = 1000 * slave.position
        slave.write(0x0920, struct.pack("<qI", delay - local, delay))
    assert slaves[0].send(ARMW, 0x0910 << 16, bytes(8))[1] == 3
    assert each(0x092C, "<I") == [(0,)] * 3

    for slave, rpm in zip(slaves[1:], (750, -300)):
        slave.go_operational([0x1605], [0x1A05])
        slave.set_outputs(0x0076, rpm)
        slave.wait(lambda: slave.input(0) & 0x0F == 1, "READY TO SWITCH ON")
        slave.set_outputs(0x007F, rpm)
    chain.turns_at(0, 750, -300)
    assert slaves[0].send(ethercat.LRW, 0, bytes(0x300))[1] == 6

    assert chain.command("cable", "--drive", "drive-3", "pull").returncode == 0
    until(lambda: ports() == [0x5A30, 0x5610], "the chain to end at the pulled cable")
    assert chain.command("cable", "--drive", "drive-3", "plug").returncode == 0
    until(lambda: ports() == [0x5A30, 0x5A30, 0x5610], "the chain to be whole")
    chain.kill("drive-2")
    until(lambda: ports() == [0x5610], "the chain to end at the dead slave")
    chain.stop(status=1)


def test_a_slave_that_the_host_held_up_has_not_missed_its_watchdog(plant):
    chain = plant("[[drive]]\nbus = 'ethercat'\nlisten = 0")
    pid = chain.drives()["drive-1"]["pid"]
    os.kill(pid, signal.SIGSTOP)
    time.sleep(0.3)  # The processor's watchdog allows 100 ms.
    os.kill(pid, signal.SIGCONT)
    master = ChainMaster(ethercat.Udp("127.0.0.1", chain.port_of("drive-1")), 0)
    assert master.read(0x0443, 1) == b"\0"


def test_ethernet_segment_with_modbus_and_profinet(plant, veth):
    from profinet_controller import Port, Supervisor

    must("ip", "address", "add", "192.168.0.200/24", "dev", "plc")
    segment = plant("iface = 'drive'\naddress = '192.168.0.10'\n[[drive]]\ncount = 2\n"
                    "[[drive]]\nbus = 'profinet'\ncount = 2\nstation = 'Hoist'")
    macs = [drive["description"][-17:] for drive in segment.drives().values()]
    assert len(set(macs)) == 4
    start_by_modbus("192.168.0.11", 502, 10000)
    segment.turns_at(0, 750, 0, 0)

    port = Port("plc", PATIENCE_S)
    station = port.identify("hoist-2")
    assert (station.mac, station.address) == (macs[3], "192.168.0.13")
    with Supervisor(port, station) as tool:
        assert tool.drive_parameter(2202) == 2

    # The drives hear each other's ARP.
    assert segment.command("set", "--drive", "drive-1", "51.07=11", "51.27=1").returncode == 0
    until(lambda: "drive-1: adapter: duplicate IP address" in segment.log, "the duplicate")
    must("ip", "link", "set", "plc", "down")
    until(lambda: {drive["status"]["leds"]["link"] for drive in segment.drives().values()}
          == {"off"}, "the link to go")


def test_powerlink_nodes_on_one_tap(plant, may_tap):
    segment = plant("[[drive]]\nbus = 'powerlink'\ntap = 'plant0'\ncount = 2\naddress = 7")
    xdd = powerlink.Description(must(SIM, "describe", "--bus", "powerlink"))
    profile = powerlink.DSP402
    with contextlib.closing(powerlink.ManagingNode("plant0", xdd, 8)) as master:
        master.boot(profile.outputs, profile.inputs, tolerance_s=4.2)
        master.outputs[0] = profile.ready
        until(lambda: master.inputs and master.inputs[0] & 0x4F == 0x01, "READY TO SWITCH ON")
        master.outputs[:2] = profile.run, round(750 * profile.per_rpm)
        segment.turns_at(0, 750)


def test_arm_images_share_a_line(plant, image):
    line = plant("[[drive]]\nbus = 'profibus'\npty = 'line'\ncount = 2\naddress = 3",
                 "--firmware", image)
    with profibus.Master("line", slave=4) as master:
        master.connect(profibus.Project(must(SIM, "describe", "--bus", "profibus")), 2, 100)
        master.start(10000)
        line.turns_at(0, 750)
