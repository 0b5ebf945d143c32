import numpy as np

from morphokit import data, filters, graph

from ..inputs import assert_same


def test_each_frame_follows_equation_10():
    frames = data.moving_objects(4, background=np.full((40, 40), 50), positions=3, noise=2)[0]
    out = filters.motion_filter(frames, 6, (0, 1), memory=0.25, footprint=[[1], [1]])
    for t in 1, 2, 3:
        tree = graph.max_tree(frames[t])
        model = {"shift": (0, 1), "footprint": [[1], [1]]}
        motion = 0.75 * tree.attribute("motion", previous=frames[t - 1], **model)
        motion += 0.25 * tree.attribute("motion", previous=out[t - 1], **model)
        assert_same(out[t], tree.filter(motion <= 6, rule="viterbi", weights=abs(motion - 6)))


def test_only_what_follows_the_motion_stays():
    frames, labels = data.moving_objects(
        5,
        masks=[np.ones((20, 20))] * 2,
        positions=[(10, 10), (70, 10)],
        velocities=[(0, 0), (1, 3)],
    )
    for shift, rule, stays, goes in (0, "viterbi", 1, 2), ((1, 3), "direct", 2, 1):
        out = filters.motion_filter(frames, 5, shift, rule=rule)[-1]
        assert_same(out[labels[-1] == stays], frames[-1][labels[-1] == stays])
        assert out[labels[-1] == goes].mean() < 150 < frames[-1][labels[-1] == goes].mean()


def test_compensation_shows_what_lies_behind():
    frames, labels = data.moving_objects(6, positions=(40, -40), velocities=(0, 12), colors=230)
    assert not labels[0].any()
    errors = [
        np.abs(filters.motion_filter(frames, 5, compensate=flag)[-1] - frames[0].astype(int))
        for flag in (False, True)
    ]
    assert errors[1][labels[-1] > 0].mean() < 1 < 10 < errors[0][labels[-1] > 0].mean()
