import contextvars

import numpy as np
import pytest

from ieit import IEITError, IEITWarning
from ieit._warnings import warn
from ieit_widgets.base.board import Board, figure_json
from ieit_widgets.base.notice import Notice
from ieit_widgets.figures.chart import Axis, Chart, Layer, Note


@pytest.mark.parametrize(
    ("error", "words"),
    [(IEITError("No <rows>."), "No &lt;rows&gt;."), (KeyError("/secret"), "failed (KeyError)")],
)
def test_a_frame_that_fails_says_so_and_keeps_the_last_good_one(error, words):
    good, frames = [Note("good", "", "", "fine")], []
    results = iter([good, error, error, good])

    def draw():
        if isinstance(result := next(results), Exception):
            raise result
        return result

    board = Board(draw)
    board.send = lambda frame, _buffers: frames.append(frame["items"])
    board._receive(board, {"kind": "hello"}, [])
    for number in (1, 2, 3):
        board._receive(board, {"kind": "drawn", "number": number}, [])
        board.refresh()
    names = [[item["name"] for item in items] for items in frames]
    assert names == [["good"], ["failure", "good"], ["failure", "good"], ["good"]]
    assert words in frames[1][0]["html"]
    assert "secret" not in str(frames)


def test_a_notice_takes_the_warnings_of_its_block_and_no_later_ones():
    notice = Notice()
    with notice.reporting():
        warn("Channel 2 is flat.")
        scheduled = contextvars.copy_context()
    with pytest.warns(IEITWarning, match="later"):
        scheduled.run(warn, "later")
    assert notice.text == "Channel 2 is flat."


def test_a_figure_is_made_once_and_never_taken_for_another():
    def line(heights, color="red"):
        layer = Layer("line", "line", {"x": np.arange(2000), "y": heights}, {"color": color})
        return Chart("chart", "", "", Axis("x"), Axis("y"), [layer])

    flat, spike = np.zeros(2000), np.eye(1, 2000, 1000)[0]
    assert figure_json(line(flat)) is figure_json(line(flat.copy()))
    others = (line(flat), line(spike), line(flat, "blue"))
    assert len({figure_json(chart) for chart in others}) == 3
