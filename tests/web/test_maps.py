import time

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from analyzers.site.model import Floor, PlacedAp, Site
from benchmarks.rigs.pages import add_poll, configured, visiting
from collector.web.data.maps.graph import arrange
from tests.support.pages import read


def markers(page):
    found = [attributes for _, attributes in page.tags if attributes.get("class", "").startswith("marker")]
    return np.array([[float(each[axis].rstrip("%")) for axis in "xy"] for each in found])


def test_the_graph_recovers_a_floor_from_its_rssi():
    true_m = 12.0 * np.indices((10, 5)).reshape(2, -1).T
    ends = np.column_stack(np.triu_indices(len(true_m), 1))
    rssi_dbm = -20 - 35 * np.log10(pdist(true_m)) + np.random.default_rng(0).normal(0, 4, len(ends))
    drawn = pdist(arrange(len(true_m), ends[rssi_dbm > -80], rssi_dbm[rssi_dbm > -80]))
    assert np.corrcoef(drawn, pdist(true_m))[0, 1] > 0.95


def test_no_two_aps_fall_on_one_spot():
    """A clique of twins, a pair, and APs that hear nobody."""
    ends = np.vstack([np.column_stack(np.triu_indices(20, 1)), [[20, 21]]])
    assert pdist(arrange(26, ends, np.full(len(ends), -50.0))).min() > 0.6


def test_a_floor_is_drawn_to_scale_with_y_up(tmp_path):
    site = Site((Floor("1", (PlacedAp("a", 0, 0), PlacedAp("b", 40, 0), PlacedAp("c", 0, 30))),))
    with visiting(configured(tmp_path, site)) as client:
        page = read(client, "/")
    assert "viewport square" in page.values("class")
    a, b, c = markers(page) / [1, 1.3]
    assert (b[0] - a[0]) / (a[1] - c[1]) == pytest.approx(40 / 30, rel=0.01)


def test_a_large_network_is_cut_into_sheets_and_most_links_stay_behind(tmp_path):
    links = {(f"ap{n}", f"ap{n + step}"): -50 - step for n in range(620) for step in range(1, 25)}
    with visiting(configured(tmp_path)) as client:
        add_poll(client.store, time.time(), links)
        pages = [read(client, "/", map=f"graph:{n}") for n in (1, 2)]
        assert sum(len(markers(page)) for page in pages) == 644
        assert all(page.values("class").count("link-unknown") <= 3 * 322 + 1 for page in pages)
        assert all(0 < markers(page).min() < markers(page).max() < 100 for page in pages)
        assert len(markers(read(client, "/ap?name=ap100"))) < 100
        assert "501 to 644 of 644" in read(client, "/aps?start=500").text
        add_poll(client.store, time.time(), {link: rssi_dbm - 2 * (rssi_dbm % 3) for link, rssi_dbm in links.items()})
        assert (markers(read(client, "/")) == markers(pages[0])).all()
