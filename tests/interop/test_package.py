"""The packages, made of what has been built and unpacked outside the checkout."""

import os
import re
import shutil
import subprocess

import pytest

import harness
from harness import ROOT, SIM, must, run, until


@pytest.fixture(scope="module")
def dist(tmp_path_factory):
    if not shutil.which("dpkg-shlibdeps"):
        pytest.skip("dpkg-dev is not installed")
    folder = tmp_path_factory.mktemp("dist")
    must("cpack", "--config", ROOT / "build/host/CPackConfig.cmake", "-B", folder)
    must("dpkg-deb", "--extract", *folder.glob("*.deb"), folder / "deb")
    (folder / "tar").mkdir()
    must("tar", "-xf", *folder.glob("*.tar.gz"), "--strip-components=1", "-C", folder / "tar")
    return folder


@pytest.fixture
def usr(dist):
    return dist / "deb/usr"


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


def test_both_have_everything(dist, usr, image):
    files = files_in(usr)
    assert files == files_in(dist / "tar")
    assert {"bin/slot51-sim", "share/man/man1/slot51-sim.1.gz", "share/doc/slot51/docs/plants.md",
            "share/doc/slot51/docs/guides/test-a-plc-program.md",
            "share/slot51/plants/hundred.toml", "share/slot51/firmware/slot51-mps2.elf",
            *(f"share/slot51/firmware/slot51-stm32f767.{kind}" for kind in ("elf", "bin", "hex")),
            "share/cmake/slot51-drive/slot51-drive-config.cmake"} <= files
    descriptions = usr / "share/slot51/descriptions"
    assert {path.suffix for path in descriptions.rglob("*.*")} == {".gsd", ".xml", ".xdd", ".eds"}
    gsdml, = descriptions.glob("profinet/*")
    assert gsdml.read_text() == must(SIM, "describe", "--bus", "profinet")
    assert gsdml.name in (ROOT / "docs/profinet.md").read_text()
    notices = (usr / "share/doc/slot51/copyright").read_text()
    for holder in ("Swedish Institute of Computer Science", "Keith Packard", "Niels Lohmann",
                   "University of Cincinnati", "Mark Gillard"):
        assert holder in notices


def test_deb_depends_on_each_library_that_it_needs(dist, usr):
    depends = must("dpkg-deb", "--field", *dist.glob("*.deb"), "Depends")
    needed = re.findall(r"NEEDED +(lib\S+)", must("objdump", "-p", usr / "bin/slot51-sim"))
    owners = must("dpkg-query", "--search", *(f"*-linux-gnu*/{library}" for library in needed))
    assert "libslirp0" in owners
    assert set(re.findall(r"^[^:]+", owners, re.M)) <= set(re.findall(r"[\w.+-]+", depends))


@pytest.mark.parametrize("prefix, firmware", [("deb/usr", False), ("tar", True)])
def test_it_runs_the_motor(dist, start, monkeypatch, tmp_path, image, prefix, firmware):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(harness, "SIM", dist / prefix / "bin/slot51-sim")
    flags = ["--firmware", dist / prefix / "share/slot51/firmware/slot51-mps2.elf"] * firmware
    sim = start("--listen", "0", "--set", "22.02=2", *flags)
    for word in (0x0476, 0x047F):
        must("mbpoll", "-o", 10, "-p", sim.port, "-r", 1, "127.0.0.1", word, 10000)
    sim.reaches(750)


def test_its_advice_names_a_master_that_it_has(usr, start, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(harness, "SIM", usr / "bin/slot51-sim")
    sim = start("--bus", "ethercat", "--listen", "0", "--set", "22.02=2", "--set", "22.03=2")
    advice = re.search(r"another terminal:\n(.*)", sim.log)[1]
    assert str(usr) in advice
    assert "at the setpoint" in must(*advice.split())


def commands_and_flags():
    commands = re.findall(r"^  ([a-z-]+)  ", must(SIM, "--help").split("Subcommands:")[1], re.M)
    return {command: set(re.findall(r"^  (?:-h,)?(--[a-z-]+)", must(SIM, command, "--help"), re.M))
            for command in commands}


def test_manual_has_every_command_and_flag(usr):
    page = run("groff", "-man", "-Tascii", "-P-cbou", "-ww", "-rHY=0",
               input=must("zcat", usr / "share/man/man1/slot51-sim.1.gz"))
    assert page.stderr == ""
    sections = dict(re.findall(r"^   (\S+)\n((?:(?: {7}.*)?\n)*)", page.stdout, re.M))
    commands = commands_and_flags()
    assert {"run", "plant", "status"} < commands.keys() == sections.keys()
    for command, flags in commands.items():
        assert flags - {"--help"} <= set(re.findall(r"--[a-z-]+", sections[command])), command


def by_bash(usr, line):
    return must("bash", "-c", """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _slot51_sim "$1" "${@: -1}" "${@: -2:1}"; echo "${COMPREPLY[@]}" """,
                usr / "share/bash-completion/completions/slot51-sim", *line.split(" ")).split()


def by_fish(usr, line):
    offers = must("fish", "--no-config", "-c", "source $argv[1]; complete -C $argv[2]",
                  usr / "share/fish/vendor_completions.d/slot51-sim.fish", line)
    return [offer.split("\t")[0] for offer in offers.splitlines()]


def by_zsh(usr, line):
    """It completes only in its line editor, so this types at one, and reads the line back."""
    far, near = os.openpty()
    with subprocess.Popen(["zsh", "-f"], stdin=near, stdout=near, stderr=near,
                          start_new_session=True) as shell:
        os.write(far, (f"fpath=({usr}/share/zsh/vendor-completions $fpath)\n"
                       "autoload compinit; compinit -uD\n"
                       "slot51-sim() { print -r -- $@ >typed.new; mv typed.new typed }\n"
                       "zle-line-init() { : >editing }; zle -N zle-line-init\n").encode())
        try:
            until(lambda: os.path.exists("editing"), "zsh to start")
            os.write(far, f"{line}\t\n".encode())
            until(lambda: os.path.exists("typed"), "zsh to take the line")
        finally:
            shell.kill()
            os.close(far)
            os.close(near)
    with open("typed") as typed:
        words = typed.read().split()
    os.remove("typed")
    os.remove("editing")
    return words[-1:]


@pytest.mark.parametrize("shell, complete", [("bash", by_bash), ("fish", by_fish), ("zsh", by_zsh)])
def test_completion(usr, tmp_path, monkeypatch, shell, complete):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("PATH", f"{usr}/bin:{os.environ['PATH']}")
    (tmp_path / "mill.toml").touch()
    for line, word in (("pla", "plant"), ("run --swi", "--switches"), ("plant mi", "mill.toml"),
                       ("run --factory --bus eth", "ethercat"), ("cable pul", "pull")):
        assert complete(usr, "slot51-sim " + line) == [word]


def test_version_says_what_the_build_has(dist):
    version = must("dpkg-deb", "--field", *dist.glob("*.deb"), "Version")
    assert must(SIM, "--version").startswith(
        f"slot51-sim {version}buses: devicenet ethercat modbus powerlink profibus profinet\n")
