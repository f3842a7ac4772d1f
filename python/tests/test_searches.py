"""The usual searches, without a daemon, against channels whose best pattern is known."""

import unittest
from types import SimpleNamespace
from unittest import mock

import irsctl
import numpy as np

ROWS, COLUMNS = 4, 6
ELEMENTS = ROWS * COLUMNS


def search(method, bits, budget, paths, direct, noise_db=0.0, groups=None, minimises=False, seed=1):
    """The pattern that it ends on, its true level, and every pattern that it tried with its true level."""
    rng = np.random.default_rng(seed)
    groups = np.arange(len(paths)) if groups is None else groups
    own = method(irsctl.Surface(len(paths), bits, COLUMNS, budget, groups, minimises), rng)

    def level_db(states):
        return 20 * np.log10(abs(direct + paths @ np.exp(2j * np.pi * states / 2**bits)) + 1e-12)

    tried = []
    for _ in range(budget):
        states = own.suggest()
        tried.append((states, level_db(states)))
        read_db = level_db(states) + noise_db * rng.normal()
        own.ingest(states, SimpleNamespace(level_db=read_db, merit=-read_db if minimises else read_db, receivers={}))
    return own.best(), level_db(own.best()), tried


def aligned_by(states, bits):
    """Paths of size 1 that these states turn onto the real axis."""
    return np.exp(-2j * np.pi * states / 2**bits)


class SearchTests(unittest.TestCase):
    def test_flips_and_means_find_a_planted_pattern_at_any_number_of_bits(self):
        for bits in 1, 2, 3, 5, 8:
            planted = np.random.default_rng(bits).integers(2**bits, size=ELEMENTS)
            for method, budget in (irsctl.SingleFlips, 700), (irsctl.SampleMean, 1500):
                with self.subTest(method=method.__name__, bits=bits):
                    found_db = search(method, bits, budget, aligned_by(planted, bits), direct=10)[1]
                    self.assertAlmostEqual(found_db, 20 * np.log10(10 + ELEMENTS), delta=1e-9 if bits < 3 else 0.1)

    def test_rows_and_columns_find_a_plane_beam(self):
        for bits, budget in (1, 30), (2, 90), (4, 200):
            rng = np.random.default_rng(bits)
            planted = np.add.outer(rng.integers(2**bits, size=ROWS), rng.integers(2**bits, size=COLUMNS)).ravel()
            found_db = search(irsctl.RowsAndColumns, bits, budget, aligned_by(planted, bits), direct=2)[1]
            self.assertAlmostEqual(found_db, 20 * np.log10(2 + ELEMENTS), delta=0.2)

    def test_a_random_search_ends_on_the_best_that_it_has_seen(self):
        paths = aligned_by(np.arange(ELEMENTS), 3)
        for minimises, pick in (False, max), (True, min):
            _, found_db, tried = search(irsctl.RandomSearch, 3, 50, paths, direct=1, minimises=minimises)
            self.assertEqual(found_db, pick(level_db for _, level_db in tried))

    def test_in_noise_the_flips_gain_by_reading_their_own_pattern_again(self):
        paths = aligned_by(np.arange(300) % 2, 1)

        def mean_db():
            return np.mean([search(irsctl.SingleFlips, 1, 1000, paths, 4.5, 0.5, seed=seed)[1] for seed in range(10)])

        with mock.patch("irsctl.searches._REFUSALS_PER_CHECK", 10**9):
            stalled_db = mean_db()
        self.assertGreater(mean_db(), stalled_db + 1)

    def test_every_search_keeps_groups_together_and_can_lower_a_level(self):
        groups = np.arange(ELEMENTS) // 2
        paths = np.exp(1j * np.random.default_rng(2).uniform(0, 7, ELEMENTS))
        for method in irsctl.RandomSearch, irsctl.SingleFlips, irsctl.RowsAndColumns, irsctl.SampleMean:
            best, found_db, tried = search(method, 2, 200, paths, direct=30, groups=groups, minimises=True)
            for states in [best, *(states for states, _ in tried)]:
                np.testing.assert_array_equal(states[::2], states[1::2])
            self.assertLess(found_db, 20 * np.log10(30 - 6), method.__name__)
