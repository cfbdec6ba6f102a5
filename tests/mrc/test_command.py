import json
import math

import numpy as np
import pytest

from tests.support.packets import AP, LAPTOP, frame, pcapng, radiotap
from tests.support.tables import T0

GEOMETRY = ("--step", 0.1, "--height", 1.5)


def walk_dbm(branches, n=20, k=6):
    """Whole-dB levels along 24 m past the AP, for C = -30, an EIRP of 8 dBm and Rice fading of mean 1."""
    distance_m = np.hypot(np.arange(-120, 121) * 0.1, 1.5)
    scatter = np.random.default_rng(branches).normal(size=(241, branches, 2)) @ [1, 1j] / math.sqrt(2)
    fading = (np.abs(math.sqrt(k) + scatter) ** 2).mean(axis=1) / (k + 1)
    level_dbm = 8 - 20 * math.log10(5300) - n * np.log10(distance_m) + 30 + 10 * np.log10(fading)
    return np.round(level_dbm).astype(int).tolist()


def export(path, levels_dbm, noise=True):
    lines = [
        f"{n + 1},{LAPTOP},60,{level},{-95 if noise else ''},{n * 0.2:.6f}\n" for n, level in enumerate(levels_dbm)
    ]
    path.write_text("Packet,Transmitter,Channel,Signal dBm,Noise dBm,Relative Time\n" + "".join(lines))
    return path


@pytest.fixture
def files(tmp_path):
    return export(tmp_path / "one.csv", walk_dbm(1)), export(tmp_path / "four.csv", walk_dbm(4))


@pytest.fixture
def mrc(rfdrift):
    def run(*arguments):
        result = rfdrift("mrc", *arguments, "--json")
        assert result.exit_code == 0, result.stderr
        document = json.loads(result.stdout)
        assert all(warning in result.stderr for warning in document.get("warnings", []))
        return document

    return run


def test_given_differences(mrc):
    document = mrc("given", "--d-slope", 1.6, "--d-snr632", 1)
    assert (document["n"], document["c"]) == pytest.approx((31 - 2.12968, -28 - 1.16))
    assert (document["in_range"], document["warnings"]) == (True, [])
    assert mrc("given", "--d-slope", 1.6, "--d-snr632", 1, "--n", 20, "--c", 0)["n"] == pytest.approx(17.87032)


@pytest.mark.parametrize(
    ("arguments", "warning"),
    [
        (
            ("given", "--d-slope", 6, "--d-snr632", 0),
            "SNRsl is 6.00, outside the study's range of 0.4 to 4.9",
        ),
        (
            ("given", "--d-slope", 1, "--d-snr632", -3),
            "SNR632 is -3.00, outside the study's range of -2 to 2",
        ),
        (("given", "--d-slope", 1, "--d-snr632", 0, "--freq", 2437), "outside the 5 GHz band"),
        (("given", "--d-slope", 1, "--d-snr632", 0, "--model", "C9120AXI"), "is not a CAP3602E"),
        (("theory", "--k", 6, "--branches", 2, "--mean-gain", 1), "covers 4 branches, not 2"),
    ],
)
def test_outside_the_study(mrc, arguments, warning):
    (only,) = mrc(*arguments)["warnings"]
    assert warning in only


@pytest.mark.parametrize(("d_slope", "trusted"), [(1.6, True), (11, False)])
def test_an_extrapolated_n_is_not_stated_as_a_fact(rfdrift, d_slope, trusted):
    said = rfdrift("mrc", "given", "--d-slope", d_slope, "--d-snr632", 1).stdout
    assert ("N is" in said, "Do not plan with these" in said) == (trusted, not trusted)


def test_theory_for_rayleigh(mrc):
    document = mrc("theory", "--k", 0, "--distance", 20)
    tail_db = 10 * math.log10(math.log(0.9) / math.log(0.99))
    assert document["single"]["snr_slope"] == pytest.approx(-tail_db / (20 * 0.09))
    assert document["diversity_gain_db"] == pytest.approx(19.13, abs=0.005)
    lowered = mrc("theory", "--k", 0, "--distance", 20, "--mean-gain", 0)
    assert document["d_snr632_db"] - lowered["d_snr632_db"] == pytest.approx(10 * math.log10(4))


def test_two_walks(mrc, files):
    document = mrc("walks", *files, *GEOMETRY, "--eirp", 8)
    assert [leg["leg"] for leg in document["legs"]] == ["front", "back"]
    assert document["freq_mhz"] == 5300
    for leg in document["legs"]:
        assert (leg["combined"]["n"], leg["combined"]["c"]) == pytest.approx((20, -30), abs=2.5)
        assert leg["combined"]["sigma_db"] < 0.7 * leg["single"]["sigma_db"]
        assert leg["d_snr_slope"] == leg["combined"]["snr_slope"] - leg["single"]["snr_slope"]
    assert document["d_snr_slope"] == pytest.approx(np.mean([leg["d_snr_slope"] for leg in document["legs"]]))
    given = mrc("given", "--d-slope", document["d_snr_slope"], "--d-snr632", document["d_snr632_db"])
    assert (document["n"], document["c"]) == (given["n"], given["c"])


def test_without_the_eirp_only_the_legs_own_c_is_unknown(mrc, files):
    known, unknown = (mrc("walks", *files, *GEOMETRY, *more)["legs"][0] for more in (("--eirp", 8), ()))
    assert unknown["single"]["c"] is None
    assert (unknown["c"], unknown["measured_d_c"]) == pytest.approx((known["c"], known["measured_d_c"]))


def test_a_capture_with_other_senders_gives_the_same(rfdrift, mrc, files, tmp_path):
    packets = [
        (T0 + 0.2 * n + late_s, radiotap(level, -95) + frame(sender))
        for n, own_level in enumerate(walk_dbm(4))
        for late_s, level, sender in ((0, own_level, LAPTOP), (0.1, -20, AP))
    ]
    capture = tmp_path / "four.pcapng"
    capture.write_bytes(pcapng(packets))
    refused = rfdrift("mrc", "walks", files[0], capture)
    assert refused.exit_code == 2
    assert f"give --tx one of: {LAPTOP} (241 frames)" in refused.stderr
    assert mrc("walks", files[0], capture, "--tx", LAPTOP.replace(":", "-")) == mrc("walks", *files)


def test_noise_is_needed(rfdrift, mrc, files, tmp_path):
    quiet = export(tmp_path / "quiet.csv", walk_dbm(4), noise=False)
    refused = rfdrift("mrc", "walks", files[0], quiet)
    assert (refused.exit_code, "give --noise" in refused.stderr) == (2, True)
    assert mrc("walks", files[0], quiet, "--noise", -95) == mrc("walks", *files)


def test_a_walk_that_starts_at_the_ap_has_one_leg(mrc, files, tmp_path):
    document = mrc("walks", files[0], export(tmp_path / "half.csv", walk_dbm(4)[118:]), *GEOMETRY)
    assert [leg["leg"] for leg in document["legs"]] == ["back"]
    assert "half.csv: the front leg is left out" in document["warnings"][0]


def test_a_walk_that_goes_nowhere(rfdrift, files, tmp_path):
    result = rfdrift("mrc", "walks", files[0], export(tmp_path / "still.csv", [-50] * 200))
    assert (result.exit_code, "its SNR never changes" in result.stderr) == (2, True)


@pytest.fixture
def azimuths(tmp_path):
    path = tmp_path / "azimuths.csv"
    peaks_dbm = {0: -50, 90: -47, 180: -53, -90: -55}
    rows = [f"{angle}°;{peak + step}\n" for angle, peak in peaks_dbm.items() for step in range(-6, 4)]
    path.write_text("Azimuth;RSSI\n" + "".join(rows), encoding="utf-8")
    return path


def test_eirp(mrc, files, azimuths, tmp_path):
    saved = tmp_path / "pattern.csv"
    document = mrc("eirp", azimuths, "--distance", 3, "--freq", 5300, "--gain", 4, "--cable-loss", 2.7, "-o", saved)
    assert document["path_loss_db"] == pytest.approx(32.45 + 20 * math.log10(5300 * 0.003), abs=0.01)
    assert (document["eirp_dbm"], document["peak_azimuth_deg"]) == pytest.approx((8.2, 90), abs=0.05)
    assert [row["gain_db"] for row in document["pattern"]] == [-3, 0, -6, -8]
    plain, shaped = (mrc("walks", *files, "--eirp", 8, *more)["legs"] for more in ((), ("--azimuth-pattern", saved)))
    assert [b["single"]["c"] - a["single"]["c"] for a, b in zip(plain, shaped, strict=True)] == pytest.approx([-3, -6])


def test_eirp_needs_one_way_to_the_path_loss(rfdrift, azimuths):
    for arguments in ((), ("--distance", 3), ("--distance", 3, "--freq", 5300, "--path-loss", 50)):
        assert rfdrift("mrc", "eirp", azimuths, *arguments).exit_code == 2


@pytest.mark.parametrize("way", ["walks", "theory", "given", "eirp"])
def test_tables_and_figures(rfdrift, files, azimuths, tmp_path, way):
    arguments, text, label = {
        "walks": (files, "back MRC", "Back leg: distribution of SNR"),
        "theory": (("--k", 6), "gains 11.57 dB at the 1% level", "Rice fading with K = 6"),
        "given": (("--d-slope", 1.6, "--d-snr632", 1), "N is 28.87 and C is -29.16 dB", "Correction: -2.13"),
        "eirp": ((azimuths, "--path-loss", 55.2), "EIRP is 8.2 dBm at azimuth 90", "EIRP 8.2 dBm"),
    }[way]
    assert text in rfdrift("mrc", way, *arguments, "--plot", tmp_path / "figure.svg").stdout
    assert label in (tmp_path / "figure.svg").read_text(encoding="utf-8")
