"""MRC results as JSON."""

from typing import Any

from analyzers.channels import band_of_freq
from analyzers.fading.mrc import Correction, Leg, Radiation, SnrFeatures
from analyzers.fading.mrc.correction import LEVEL_RANGE_DB, SLOPE_RANGE

SCOPE = "The formulas were fitted to one AP, a Cisco CAP3602E with four branches, at 5.3 GHz."
_STUDY_BRANCHES = 4


def features_json(features: SnrFeatures) -> dict[str, Any]:
    return {
        "longest_m": features.longest_m,
        "snr_low_db": features.low_db,
        "snr_high_db": features.high_db,
        "low_percent": features.low_percent,
        "high_percent": features.high_percent,
        "snr_slope": features.slope,
        "snr632_db": features.snr632_db,
    }


def leg_json(leg: Leg, calibrated: bool) -> dict[str, Any]:
    fit = {"n": leg.n, "c": leg.c if calibrated else None, "sigma_db": leg.sigma_db}
    return {"samples": len(leg.snr_db), **features_json(leg.features), **fit}


def correction_json(correction: Correction, base_n: float, base_c: float) -> dict[str, Any]:
    return {
        "d_snr_slope": correction.d_slope,
        "d_snr632_db": correction.d_snr632_db,
        "d_n": correction.d_n,
        "d_c": correction.d_c,
        "base_n": base_n,
        "base_c": base_c,
        "n": base_n + correction.d_n,
        "c": base_c + correction.d_c,
        "in_range": correction.n_in_range and correction.c_in_range,
    }


def range_warnings(correction: Correction, place: str = "") -> list[str]:
    checks = (
        (correction.n_in_range, "SNRsl", correction.d_slope, SLOPE_RANGE, "N"),
        (correction.c_in_range, "SNR632", correction.d_snr632_db, LEVEL_RANGE_DB, "C"),
    )
    return [
        f"{place}the difference in {feature} is {value:.2f}, outside the study's range "
        f"of {low:g} to {high:g}, so the corrected {constant} is an extrapolation"
        for in_range, feature, value, (low, high), constant in checks
        if not in_range
    ]


def scope_warnings(freq_mhz: float, model: str | None, branches: int = _STUDY_BRANCHES) -> list[str]:
    outside = []
    if band_of_freq(freq_mhz) != "5":
        outside.append(f"{freq_mhz:g} MHz is outside the 5 GHz band, the only one that the study covers")
    if model is not None and "3602E" not in model.upper():
        outside.append(f"{model} is not a CAP3602E, the only AP that the study covers")
    if branches != _STUDY_BRANCHES:
        outside.append(f"the study covers {_STUDY_BRANCHES} branches, not {branches}")
    return outside


def radiation_json(radiation: Radiation, path_loss_db: float) -> dict[str, Any]:
    columns = (radiation.pattern.angle_deg, radiation.samples, radiation.level_dbm, radiation.pattern.gain_db)
    names = ("azimuth_deg", "samples", "level_dbm", "gain_db")
    return {
        "eirp_dbm": radiation.eirp_dbm,
        "peak_azimuth_deg": radiation.peak_deg,
        "path_loss_db": path_loss_db,
        "pattern": [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)],
    }
