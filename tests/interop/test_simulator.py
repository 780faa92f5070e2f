"""The command line, the panel's API and the state folder, as a user meets them."""

import json
import os
import shlex
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest

from harness import SIM, has_ended, run, until


@pytest.fixture
def sim(start):
    return start("--listen", "0")


def assert_mistake(result, cause):
    assert (result.returncode, result.stdout) == (2, ""), result.stderr
    assert result.stderr.count("\n") == 1, result.stderr
    assert cause in result.stderr


def run_briefly(*flags):
    return run(SIM, "run", "--panel", "off", "--listen", "0", *flags)


@pytest.mark.parametrize("flags, cause", [
    (["--bus", "lonworks"], "no bus 'lonworks'"),
    (["--drive", "acs9"], "no drive 'acs9'"),
    (["--set", "22.02"], "PARAMETER=VALUE"),
    (["--set", "22.2=1"], "'22.2' is not a parameter number"),
    (["--set", "77.77=1"], "no parameter 77.77"),
    (["--set", "22.02=18001"], "takes 0 to 18000, not 18001"),
    (["--set", "51.02=9"], "takes 0 to 4, not 9"),
    (["--set", "1.02=0"], "read-only"),
    (["--switches", "256"], "0 to 255"),
    (["--listen", "nowhere"], "'nowhere' is not an IPv4 address"),
    (["--iface", "plc"], "cannot be used together"),
    (["--panel", "0.0.0.0:0"], "loopback"),
    (["--firmware", "/no/such.elf"], "no file"),
    (["--firmware", __file__], "not an ELF image"),
    (["--state", __file__], "cannot make the state folder"),
    (["--state", ""], "must not be empty"),
    (["--pcap", "/no/such/bus.pcap"], "cannot write"),
    (["--fast"], "--fast"),
])
def test_mistake_in_run_gets_one_line(flags, cause):
    assert_mistake(run_briefly(*flags), cause)


@pytest.mark.parametrize("words, cause", [
    ([], "give a command"),
    (["plnat", "mill.toml"], "there is no command 'plnat'"),
    (["get"], "required"),
    (["plant", "/no/such.toml"], "there is no file '/no/such.toml'"),
    (["plant", "/dev/zero"], "'/dev/zero': it is over 1 MiB"),
    (["plant", __file__], "test_simulator.py', line 1: "),
    (["describe", "--bus", "modbus"], "Modbus/TCP has no description file"),
    (["run", "--panel", "off", "--iface", "nosuch0"], "no interface 'nosuch0'"),
    (["run", "--panel", "off", "--can", "can0"], "--can is not for Modbus/TCP"),
])
def test_other_mistakes(words, cause):
    assert_mistake(run(SIM, *words), cause)


def test_busy_ports_and_a_missing_simulator_are_named(sim):
    assert_mistake(run_briefly("--listen", sim.port),
                   "Address already in use; choose another place with --listen")
    assert_mistake(run_briefly("--panel", sim.panel), "Address already in use")
    sim.stop(signal.SIGINT)
    assert_mistake(sim.command("status"), f"no simulator answers at {sim.panel}")


@pytest.mark.parametrize("flags, cure", [
    (["--iface", "lo"], "sudo setcap cap_net_raw+ep /"),
    (["--tap", "plant0"], "sudo ip tuntap add plant0 mode tap"),
    (["--listen", "502"], "sudo setcap cap_net_bind_service+ep /"),
    (["--bus", "profibus", "--serial", "/dev/no-such-port"], "--pty needs none"),
])
def test_a_user_without_privileges_is_told_what_to_do(may_tap, flags, cure):
    result = run("unshare", "--map-user=1000", "--map-group=1000", SIM, "run", "--panel", "off",
                 *flags)
    assert_mistake(result, cure)


@pytest.mark.parametrize("words", [["describe", "--bus", "profibus"], ["manual"], ["--version"],
                                   ["status"]], ids=lambda words: words[0])
def test_output_that_cannot_be_written_is_a_failure(start, words):
    panel = ["--panel", start("--listen", "0").panel] if words == ["status"] else []
    with open("/dev/full", "w") as full:
        result = subprocess.run([SIM, *words, *panel], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 2 and b"No space left" in result.stderr


@pytest.mark.parametrize("nohup", [False, True])
def test_hangup_ends_it_unless_it_is_ignored(start, nohup):
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN if nohup else signal.SIG_DFL)
    try:
        sim = start("--listen", "0")
    finally:
        signal.signal(signal.SIGHUP, usual)
    sim.process.send_signal(signal.SIGHUP)
    if nohup:
        sim.set("22.02", 50)
        assert sim.get("22.02") == 50
    else:
        assert sim.wait() == 0


@pytest.mark.parametrize("bus", ["profibus", "devicenet"])
def test_advised_command_can_be_pasted(start, tmp_path, bus):
    line = str(tmp_path / "Bob's $line")
    [command] = [text for text in start("--bus", bus, "--pty", line).log.splitlines()
                 if f"{bus}.py" in text]
    assert line in shlex.split(command)


def test_advised_capability_names_a_program_with_a_space(may_tap, tmp_path):
    program = shutil.copy(SIM, tmp_path / "my sim")
    result = run("unshare", "--map-user=1000", "--map-group=1000", program, "run", "--panel", "off",
                 "--iface", "lo")
    assert_mistake(result, f"\"sudo setcap cap_net_raw+ep '{program}'\"")


@pytest.mark.parametrize("settings, profile", [
    ([], 2),
    (["51.06=100"], 1),
    (["51.06=100", "16.02=65535"], 1),
    (["98.07=2", "51.06=100"], 2),
    (["98.07=1"], 1),
])
def test_devicenet_assembly_implies_98_07_unless_told(start, tmp_path, settings, profile):
    flags = [word for setting in settings for word in ("--set", setting)]
    assert start("--bus", "devicenet", "--pty", tmp_path / "line", *flags).get("98.07") == profile


def test_get_set_fault_and_status(sim):
    assert [sim.command("get", name).stdout for name in ("20.01", "2001")] == ["-1500\n"] * 2
    assert sim.command("set", "22.02=0x32", "20.01=-900").returncode == 0
    assert (sim.get(2202), sim.get(2001)) == (50, -900)
    assert_mistake(sim.command("set", "22.02=-1"), "22.02 (Acceleration time 1) takes 0 to 18000")
    assert_mistake(sim.command("get", "77.77"), "no parameter 77.77")
    assert_mistake(sim.command("fault", "fire"), "not a DRIVECOM code")

    assert sim.command("fault", "2310").returncode == 0
    status = json.loads(sim.command("status", "--json").stdout)
    assert (status["speed_rpm"], status["running"], status["fault"]) == (0, False, 0x2310)
    assert (status["adapter"], status["leds"]["module"]) == ("off-line", "green")
    assert "2310 overcurrent" in sim.command("status").stdout
    assert "drive: fault 2310 overcurrent" in sim.log
    assert "warning: 51.17 is 0" in sim.log


def test_keypad_warnings_and_reset(sim):
    sim.api("POST", "/api/controls", {"local": True, "reference_rpm": -120})
    sim.api("POST", "/api/controls", {"run": True})
    sim.reaches(-120)
    assert sim.http("PUT", "/api/parameters/99.08", {"value": 1400})[0] == 400
    sim.api("POST", "/api/warning", {"code": "4210"})
    sim.fault("7121")
    sim.api("POST", "/api/reset")
    status = sim.status()
    assert (status["fault"], status["warning"], status["running"]) == (0, 0x4210, False)
    assert status["fault_history"][0]["text"] == "7121 stall"
    numbers = [entry["number"] for entry in sim.api("GET", "/api/parameters")]
    assert numbers == sorted(numbers) and {"01.01", "51.27", "99.10"} < set(numbers)


def test_panel_refuses_bad_requests_and_changes_nothing(sim):
    path = "/api/parameters/22.02"
    for body in (b"{", b"[]", b"[" * 4000, b'{"value": "\xff"}', {}, {"value": 1.5},
                 {"value": "50"}, {"value": 2 ** 32 + 50}, {"value": 50, "unit": "s"}):
        code, reply = sim.http("PUT", path, body)
        assert code == 400 and reply["error"], body
    assert sim.http("PUT", path, b" " * 5000)[0] == 413
    assert sim.http("PUT", path, {"value": 50}, {"Origin": "http://example.org"})[0] == 403
    assert sim.http("PUT", path, {"value": 50}, {"Host": "example.org"})[0] == 403
    assert sim.http("GET", "/api/nothing")[0] == 404
    assert sim.http("GET", "/api/parameters/77.77")[0] == 404
    assert sim.get("22.02") == 30


def test_idle_connection_to_the_panel_holds_nothing_up(sim):
    with socket.create_connection(("127.0.0.1", int(sim.panel.split(":")[1]))):
        assert sim.get("11.05") == 1500
        sim.stop()


def test_configuration_error_is_announced(start):
    sim = start("--listen", "0", "--switches", "255")
    assert "no master can reach it yet (the DIP switch is at 255" in sim.ready
    assert sim.get("51.31") == 3


def test_modbus_with_51_16_at_profinet_is_warned_of(start):
    assert "the adapter speaks PROFINET" in start("--listen", "0", "--set", "51.16=1").log


def test_state_keeps_group_51_and_what_was_saved_through_a_kill(start, tmp_path):
    flags = ["--listen", "0", "--state", tmp_path / "state"]
    sim = start(*flags)
    sim.set("22.02", 50)
    sim.set("16.07", 1)
    sim.set("22.03", 60)
    sim.set("51.17", 22)
    assert_mistake(run_briefly(*flags), "another simulator is using")
    sim.stop(signal.SIGKILL)

    sim = start(*flags)
    assert [sim.get(name) for name in ("22.02", "22.03", "51.17", "16.07")] == [50, 30, 22, 0]


def kept_settings(folder):
    """From 51.02 on."""
    [settings] = json.loads((folder / "drive.json").read_text())["group51"].values()
    return settings


def test_write_that_the_disk_refused_may_be_repeated(start, tmp_path):
    sim = start("--listen", "0", "--state", tmp_path)
    (tmp_path / "drive.json.new").mkdir()
    for _ in range(2):
        assert sim.http("PUT", "/api/parameters/51.02", {"value": 3})[0] == 500
    (tmp_path / "drive.json.new").rmdir()
    sim.set("51.02", 3)
    assert kept_settings(tmp_path)[0] == 3


def test_refused_write_may_be_repeated_after_power_cycles(start, tmp_path):
    sim = start("--listen", "0", "--state", tmp_path)
    (tmp_path / "drive.json.new").mkdir()
    assert sim.http("PUT", "/api/parameters/51.02", {"value": 3})[0] == 500
    for _ in range(2):
        assert sim.http("POST", "/api/power-cycle", {})[0] == 200
        until(lambda: sim.status()["injected"]["power"] == "on")
    (tmp_path / "drive.json.new").rmdir()
    sim.set("51.02", 3)
    assert kept_settings(tmp_path)[0] == 3


def test_stalled_disk_and_a_last_save_that_fails_are_no_success(start, tmp_path):
    sim = start("--listen", "0", "--state", tmp_path)
    draft = tmp_path / "drive.json.new"
    os.mkfifo(draft)  # Opening it waits for a reader, and it cannot be synced.
    code, reply = sim.http("PUT", "/api/parameters/51.02", {"value": 3})
    sim.set("22.02", 50)  # It is not kept, and so does not wait.
    with open(os.open(draft, os.O_RDONLY | os.O_NONBLOCK)):
        sim.stop(status=1)
    assert code == 504 and "the disk" in reply["error"]
    assert "the last save is lost" in sim.log


def test_state_is_written_when_the_port_fails(start, tmp_path):
    far, near = os.openpty()
    sim = start("--bus", "profibus", "--serial", os.ttyname(near), "--state", tmp_path)
    (tmp_path / "drive.json.new").mkdir()
    assert sim.http("PUT", "/api/parameters/51.02", {"value": 77})[0] == 500
    (tmp_path / "drive.json.new").rmdir()
    os.close(far)
    os.close(near)
    assert sim.wait() == 2 and "has gone" in sim.log
    assert kept_settings(tmp_path)[0] == 77


FORMAT_1 = """{"format": 1, "drive": "acs800", "parameters": {"22.02": 77, "20.01": -900},
 "group51": {"132": [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 2]}}"""


def test_format_1_opens(start, tmp_path):
    (tmp_path / "drive.json").write_text(FORMAT_1)
    sim = start("--listen", "0", "--state", tmp_path)
    assert [sim.get(name) for name in ("22.02", "20.01", "51.17")] == [77, -900, 9]


@pytest.mark.parametrize("name, text, cause", [
    ("drive.json", FORMAT_1[:40], "is damaged"),
    ("drive.json", FORMAT_1.replace('"format": 1', '"format": 2'), "a later release"),
    ("drive.json", FORMAT_1.replace("acs800", "acs550"), "belongs to --drive 'acs550'"),
    ("drive.json", FORMAT_1.replace("77", "99999"), "22.02 is not a whole number from 0 to 18000"),
    ("adapter.flash", "short", "should have 8192 bytes"),
])
def test_state_that_cannot_be_taken_whole_is_left_alone(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    assert_mistake(run_briefly("--state", tmp_path, "--set", "51.17=1"), cause)
    assert (tmp_path / name).read_text() == text


def test_qemu_ends_with_the_simulator_however_that_ends(start, image):
    sim = start("--firmware", image, "--listen", "0")
    pid = sim.process.pid
    qemu = int(Path(f"/proc/{pid}/task/{pid}/children").read_text())
    os.kill(pid, signal.SIGKILL)
    sim.stop(signal.SIGKILL)
    until(lambda: has_ended(qemu), "QEMU to end")


@pytest.mark.parametrize("program, status, cause", [
    ("/no/such/qemu", 2, "cannot run '/no/such/qemu'"),
    ("false", 1, "'false' has ended (exit status 1)"),
])
def test_emulator_that_fails_is_named(image, monkeypatch, program, status, cause):
    monkeypatch.setenv("SLOT51_QEMU", program)
    result = run_briefly("--firmware", image)
    assert result.returncode == status and cause in result.stderr
