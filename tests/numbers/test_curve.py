from collections.abc import Mapping

import networkx
import numpy
import pytest
import sympy

from symbolic.numbers.curve import each_of, evaluate_at, is_many
from symbolic.numbers.value import Value


@pytest.mark.parametrize("one", [2, "12", numpy.float64(2), sympy.Symbol("t") + 1, networkx.path_graph(3)])
def test_one_item(one):
    assert not is_many(one)
    assert list(each_of(one)) == [one]


@pytest.mark.parametrize(
    ("points", "shape"),
    [
        (range(1, 5), (4,)),
        (iter("1234"), (4,)),
        (dict.fromkeys([1, 2, 3, 4]), (4,)),
        ([[1, 2], [3, 4]], (2, 2)),
        (numpy.array([[1.0], [2], [3], [4]]), (4, 1)),
    ],
)
def test_many_points_keep_their_shape(points, shape):
    curve = evaluate_at(points, "t", lambda at: [Value.from_fraction(x, 3) for x in at])
    assert (curve.at, curve.shape) == ((1, 2, 3, 4), shape)


def test_an_array_with_no_dimension_and_a_named_kind_are_one():
    assert list(each_of(numpy.array(2))) == [2]
    assert not is_many(numpy.array(2))
    assert not is_many({3: 0.2}, one=Mapping)
