import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st

from ieit import IEITError
from ieit_hardware import PROTOCOLS, make_decoder
from ieit_hardware.protocols.framed import sample_frame
from tests.hardware.board import CHANNELS, encode

every_protocol = pytest.mark.parametrize("protocol", PROTOCOLS)
COUNTED = ["ieit", "olimex", "cyton", "chords"]
OPENING = {"plotter": b"\n", "chords": b"UNO-R3\r\n"}
MESSAGE = b"\xff\xff\x01\x01\x80\xffHWT:MUSCLESS;\xff\xff\x01\x01\x81\xff"
MICROVOLTS = 4.5e6 / 24 / (2**23 - 1)


def transmission(protocol, count=40):
    """The samples that a board means, and its frames."""
    counts = np.random.default_rng(0).integers(0, 1024, (count, CHANNELS[protocol]))
    frames = [encode(protocol, row, number) for number, row in enumerate(counts.tolist(), 240)]
    return counts * (MICROVOLTS if protocol == "cyton" else 1.0), frames


def decode(protocol, *chunks):
    decoder = make_decoder(protocol, CHANNELS[protocol])
    blocks = [decoder.feed(chunk) for chunk in chunks]
    samples = np.array([row for block in blocks for row in block])
    assert decoder.lost == sum(np.isnan(row).all() for row in samples)
    return samples


def decode_frames(protocol, frames):
    closing = b"\x80" if protocol == "backyard" else b""
    return decode(protocol, OPENING.get(protocol, b""), *frames, closing)


@every_protocol
def test_a_clean_stream_gives_every_sample(protocol):
    expected, frames = transmission(protocol)
    np.testing.assert_allclose(decode_frames(protocol, frames), expected)


@every_protocol
@given(data=st.data())
def test_chunking_makes_no_difference_even_to_a_damaged_stream(protocol, data):
    stream = bytearray(OPENING.get(protocol, b"") + b"".join(transmission(protocol)[1]))
    places = st.integers(0, len(stream))
    debris = st.binary(max_size=9) | st.sampled_from([MESSAGE, MESSAGE[:6], b"7" * 1100])
    for at, size, noise in data.draw(
        st.lists(st.tuples(places, st.integers(0, 40), debris), max_size=4)
    ):
        stream[at : at + size] = noise
    size = data.draw(st.integers(1, 70))
    chunks = [stream[at : at + size] for at in range(0, len(stream), size)]
    np.testing.assert_array_equal(decode(protocol, *chunks), decode(protocol, stream))


@every_protocol
@given(noise=st.binary(min_size=1, max_size=200), at=st.integers(5, 20))
def test_the_frame_is_found_again_after_noise(protocol, noise, at):
    expected, frames = transmission(protocol)
    frames[at] = noise
    samples = decode_frames(protocol, frames)
    np.testing.assert_allclose(samples[: at - 1], expected[: at - 1])
    np.testing.assert_allclose(samples[-15:], expected[-15:])


@pytest.mark.parametrize("protocol", COUNTED)
@given(start=st.integers(2, 30), count=st.integers(1, 250))
def test_missing_frames_leave_a_gap_of_their_length(protocol, start, count):
    expected, frames = transmission(protocol, 290)
    del frames[start : start + count]
    expected[start : start + count] = np.nan
    np.testing.assert_allclose(decode_frames(protocol, frames), expected)


@every_protocol
def test_a_frame_that_lost_bytes_is_one_lost_sample(protocol):
    expected, frames = transmission(protocol)
    frames[9] = frames[9][5:] if protocol == "plotter" else frames[9][:3] + frames[9][5:]
    expected[9] = np.nan
    np.testing.assert_allclose(decode_frames(protocol, frames), expected)


@pytest.mark.parametrize(("protocol", "at"), [("olimex", 3), ("cyton", 1), ("chords", 2)])
def test_a_damaged_counter_does_not_shift_time(protocol, at):
    expected, frames = transmission(protocol)
    frames[9] = frames[9][:at] + b"\x55" + frames[9][at + 1 :]
    expected[9] = np.nan
    np.testing.assert_allclose(decode_frames(protocol, frames), expected)


@given(bit=st.integers(0, 21 * 8 - 1))
def test_the_crc_catches_any_flipped_bit(bit):
    expected, frames = transmission("ieit")
    frames[9] = (int.from_bytes(frames[9]) ^ (1 << bit)).to_bytes(21)
    expected[9] = np.nan
    np.testing.assert_array_equal(decode_frames("ieit", frames), expected)


def test_a_restarted_board_leaves_a_gap_but_not_a_huge_one():
    frames = [sample_frame([5], 1000, counter) for counter in (40_000, 0, 1, 1)]
    np.testing.assert_array_equal(decode("ieit", *frames)[:, 0], [5, np.nan, 5, 5, np.nan, 5])


@every_protocol
@pytest.mark.parametrize(
    "junk",
    [np.random.default_rng(0).bytes(2000), b"1" * 2000, b"\xff" * 2000, MESSAGE[:6] * 300],
    ids=["random", "digits", "ones", "openings"],
)
def test_junk_gives_no_samples_and_takes_no_memory(protocol, junk):
    decoder = make_decoder(protocol, CHANNELS[protocol])
    decoder.feed(OPENING.get(protocol, b""))
    assert sum(np.isfinite(decoder.feed(junk)).sum() for _ in range(20)) == 0
    assert len(pickle.dumps(decoder)) < 4000


@pytest.mark.parametrize(
    ("line", "values", "names"),
    [
        ("1 2\t3,4\r\n", [1, 2, 3, 4], None),
        ("-1.5, 2e-3,\n", [-1.5, 0.002], None),
        ("Raw Data: 291\r\n", [291], ("Raw Data",)),
        ("EMG1:12 EMG2:34\n", [12, 34], ("EMG1", "EMG2")),
        ("Sensor 1: 7, м'яз: 8\n", [7, 8], None),
    ],
)
def test_plotter_lines(line, values, names):
    decoder = make_decoder("plotter")
    assert decoder.feed((line[1:] + line * 3).encode()).tolist() == [values] * 3
    assert decoder.names == names


def test_a_plotter_header_names_the_channels_and_odd_lines_are_lost():
    decoder = make_decoder("plotter")
    samples = decoder.feed(b"left arm,right arm\n1,2\n3,4\n5,6\n\n7\nnan,1\n1e999,2\n8,9\n")
    np.testing.assert_array_equal(samples[:, 0], [1, 3, 5, np.nan, np.nan, np.nan, 8])
    assert decoder.names == ("left arm", "right arm")


def test_a_real_serial_monitor_log(real_data):
    log = (real_data / "formats" / "arduino-labeled-lines.txt").read_bytes()
    samples = make_decoder("plotter").feed(log)
    assert samples[:4].tolist() == [[293], [293], [293], [292]]
    assert np.isfinite(samples).all()


@given(at=st.integers(0, 160))
def test_a_backyard_message_may_come_anywhere(at):
    expected, frames = transmission("backyard")
    stream = b"".join(frames)
    samples = decode_frames("backyard", [stream[:at], MESSAGE, stream[at:]])
    np.testing.assert_array_equal(samples, expected)


def test_cyton_values_are_signed_microvolts():
    values = bytes.fromhex("7fffff ffffff") + bytes(18 + 6)
    samples = decode("cyton", *(b"\xa0%c%s\xc3" % (number, values) for number in (0, 1)))
    assert samples[0, :2] == pytest.approx([187_500, -0.02235], rel=1e-3)


def test_a_chords_board_states_its_layout_by_its_name():
    decoder = make_decoder("chords")
    assert decoder.request == b"WHORU\n"
    frames = b"".join(encode("chords", [4095, 0, 7], number) for number in range(2))
    assert decoder.feed(b"NPG-LITE\r\n" + frames).tolist() == [[4095, 0, 7]] * 2
    assert (decoder.request, decoder.rate, decoder.limits) == (b"START\n", 500, (0, 4095))


def test_an_unknown_protocol_lists_the_known_ones():
    with pytest.raises(IEITError, match=r"'cyton'.*got 'myo'"):
        make_decoder("myo")
