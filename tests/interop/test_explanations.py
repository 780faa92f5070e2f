"""Reasons, notices and conditions as a user meets them: in `status`, the log and the pages."""

import json

import pytest

from browser import PHONE, chromium
from halves import HALF_SPEED, READY, RUN, because, sets, turn, write
from harness import until

TOTALS = {"received", "refused", "dropped", "timeouts"}


@pytest.fixture
def sim(start):
    """Its client is supervised, but has ten minutes."""
    return start("--listen", 0, *sets("22.02=3", "22.03=3", "51.17=6000"))


def ids(sim, name):
    return [entry["id"] for entry in sim.status()[name]]


def test_a_fresh_drive_tells_a_newcomer_where_to_begin(start):
    sim = start("--listen", 0)
    status = json.loads(sim.command("status", "--json").stdout)
    assert status["conditions"] == status["notices"] == []
    for words in (f"127.0.0.1:{sim.port}", "mbpoll -r 1", "LOCAL"):
        assert words in status["reason"]
    write(sim, READY)
    until(lambda: ids(sim, "notices") == ["supervision_off"])


def test_an_ignored_word_shows_in_status_the_log_and_the_banner(sim):
    with chromium() as page:
        turn(sim, sim)
        page.open(f"http://{sim.panel}/", PHONE)
        page.shows("#verdict.good", "Running")
        write(sim, 0x0076)
        page.shows("#verdict.warn #notices", "0x0076 has bit 10 clear")
        assert "notice    the control word 0x0076 has bit 10" in sim.command("status").stdout
        sim.logs("the motor runs on; write 0x0476 to stop it")
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        write(sim, RUN)
        page.shows("#verdict.good", "Running")
        sim.logs("notice gone: bit_10_clear")
        assert page.complaints() == []


def test_a_cycled_adapter_is_the_cause_and_the_advice_helps(start, adapter):
    sim = start(*adapter, "--listen", 0, *sets("22.02=3"))
    turn(sim, sim)
    assert sim.command("power-cycle", "--adapter-only", "--off-ms", 100).returncode == 0
    reason = because(sim, "fault")
    assert "as the adapter has restarted" in reason and "51.17" not in reason
    assert ids(sim, "conditions") == ["adapter_restarted"]
    for word in (0x04F6, READY, RUN):
        write(sim, word)
    sim.reaches(750)
    assert ids(sim, "conditions") == []
    assert "the adapter has restarted" in sim.status()["fault_history"][0]["cause"]


def test_a_trip_keeps_its_cause_when_the_link_is_back(sim):
    sim.set("30.19", 10)
    turn(sim, sim)
    sim.api("POST", "/api/drive-link", {"cut": True})
    because(sim, "fault")
    sim.api("POST", "/api/mend")
    sim.set("51.17", 0)
    until(lambda: sim.status()["adapter"] != "timeout")
    status = sim.status()
    assert status["fault_history"][0]["cause"] == "the drive link has been cut"
    assert ", as the drive link has been cut; " in status["reason"]
    assert "restore" not in status["reason"]
    assert [notice["id"] for notice in status["notices"]] == ["not_refreshed"]


def test_each_half_alone_has_the_lists_and_the_named_counters(joined):
    adapter, drive = joined(*sets("51.17=2", "30.19=6000"))
    write(adapter, READY, HALF_SPEED)
    for half in (adapter, drive):
        until(lambda: ids(half, "conditions") == ["master_silent"])
        until(lambda: half.status()["counters"]["master_timeouts"] == 1)
        assert TOTALS < set(half.status()["counters"]) and half.status()["notices"] == []
        assert "condition the master was silent for 200 ms" in half.command("status").stdout
    adapter.api("POST", "/api/power-cycle", {"adapter_only": True, "off_ms": 60000})
    for half in (adapter, drive):
        until(lambda: ids(half, "conditions") == [])
