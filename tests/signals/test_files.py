import struct
import tracemalloc

import numpy as np
import pytest
import soundfile
from scipy.io import wavfile
from scipy.signal import lfilter

from tests.hardware.designs import farrow
from tests.signals.designs import designed, discrete
from vdfstudio import save_project
from vdfstudio.cli.main import main
from vdfstudio.core.errors import CancelledError, InputError
from vdfstudio.core.progress import Progress
from vdfstudio.files.signals import applying, delimited
from vdfstudio.files.signals.applying import apply_file
from vdfstudio.workflow.streaming import Stream

WIRE = farrow([[1.0]])
NOISE = np.random.default_rng(0).uniform(-0.4, 0.4, (700, 3))


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch, tmp_path):
    """Every file here then spans several blocks."""
    monkeypatch.setattr(applying, "BLOCK_VALUES", 512)
    monkeypatch.setattr(delimited, "PIECE_CHARACTERS", 2000)
    monkeypatch.chdir(tmp_path)


def expected(samples, tune=0.25):
    return lfilter(*designed("delay").transfer(tune), samples, axis=0)


@pytest.mark.parametrize(
    ("subtype", "step"),
    {
        "PCM_U8": 2**-7,
        "PCM_16": 2**-15,
        "PCM_24": 2**-23,
        "PCM_32": 2**-31,
        "FLOAT": 2**-24,
        "DOUBLE": 1e-14,
    }.items(),
)
def test_a_wav_file_keeps_its_format_and_is_rounded_to_nearest(subtype, step):
    soundfile.write("in.wav", NOISE, 22050, subtype)
    written = apply_file(designed("delay"), "in.wav", "out.wav", tune=0.25)
    output, rate = soundfile.read("out.wav")
    assert (rate, soundfile.info("out.wav").subtype, written.channels, written.warnings) == (
        22050,
        subtype,
        3,
        (),
    )
    assert np.abs(output - expected(soundfile.read("in.wav")[0])).max() <= 0.5001 * step


def test_full_scale_words_pass_unchanged_and_clipping_is_counted():
    """Written and read by scipy, not libsndfile."""
    words = np.array([-32768, 32767, 20000, -1, 0], np.int16)
    wavfile.write("in.wav", 8000, words)
    assert not apply_file(WIRE, "in.wav", "out.wav").warnings
    np.testing.assert_array_equal(wavfile.read("out.wav")[1], words)
    (warning,) = apply_file(farrow([[2.0]]), "in.wav", "out.wav").warnings
    assert warning.startswith("3 samples were clipped: the peak is 6.02 dB over full scale")
    assert wavfile.read("out.wav")[1].tolist() == [-32768, 32767, 32767, -2, 0]
    assert "kept whole" in apply_file(farrow([[2.0]]), "in.wav", "out.wav", sample_format="float").warnings[0]


def test_a_wav_file_that_was_cut_short_is_used_with_a_warning(tmp_path):
    soundfile.write("in.wav", NOISE[:, 0], 8000)
    (tmp_path / "in.wav").write_bytes((tmp_path / "in.wav").read_bytes()[:-400])
    written = apply_file(WIRE, "in.wav", "out.npy")
    assert np.load("out.npy").shape == (500,)
    assert "shorter than its header" in written.warnings[0]


@pytest.mark.parametrize(
    ("array", "dtype"),
    [
        (NOISE[:, 0], float),
        (NOISE[:, :1], float),
        (np.asfortranarray(NOISE), float),
        (NOISE.astype(">f4"), np.float32),
        ((NOISE * 1000).astype(np.int16), float),
        (np.asfortranarray(NOISE + 1j * NOISE[::-1]), complex),
        ((NOISE[:, 0] + 1j * NOISE[:, 1]).astype(np.complex64), np.complex64),
    ],
)
def test_an_array_keeps_its_shape_and_kind(array, dtype):
    np.save("in.npy", array)
    apply_file(designed("delay"), "in.npy", "out.npy", tune=0.25)
    output = np.load("out.npy")
    assert (output.shape, output.dtype) == (array.shape, dtype)
    np.testing.assert_allclose(output, expected(array), atol=1e-7)


def test_a_complex_signal_is_two_channels_of_a_wav_file():
    np.save("in.npy", NOISE[:, 0] + 1j * NOISE[:, 1])
    apply_file(WIRE, "in.npy", "out.wav", sample_rate=1e6)
    np.testing.assert_allclose(soundfile.read("out.wav")[0], NOISE[:, :2], atol=1e-7)


@pytest.mark.parametrize(
    ("separator", "mark", "encoding", "end"),
    [
        (",", ".", "utf-8-sig", "\r\n"),
        (";", ",", "cp1252", "\r\n"),
        ("\t", ",", "utf-16", "\n"),
        (" ", ".", "utf-8", "\r"),
    ],
)
def test_text_is_read_as_people_save_it(tmp_path, separator, mark, encoding, end):
    lines = [separator.join(repr(value).replace(".", mark) for value in row) for row in NOISE.tolist()]
    lines[300:300] = ["", "# a comment"]
    text = end.join(["# made by a scope", separator.join(["größe", "=b", "c"]), *lines, "", ""])
    (tmp_path / "in.csv").write_bytes(text.encode(encoding))
    apply_file(designed("delay"), "in.csv", "out.csv", tune=0.25)
    assert (tmp_path / "out.csv").read_text("utf-8").startswith("größe,'=b,c\n")
    np.testing.assert_allclose(np.loadtxt("out.csv", delimiter=",", skiprows=1), expected(NOISE), atol=1e-14)


def test_stereo_integers_that_start_in_silence_are_two_channels(tmp_path):
    (tmp_path / "in.csv").write_text("0,0\n" * 900 + "3,-4\n12,5\n")
    apply_file(WIRE, "in.csv", "out.npy")
    assert np.load("out.npy")[-2:].tolist() == [[3, -4], [12, 5]]


def test_one_row_of_text_is_one_channel(tmp_path):
    (tmp_path / "in.csv").write_text("0.5,0.25,1.5\n")
    apply_file(WIRE, "in.csv", "out.npy")
    assert np.load("out.npy").tolist() == [0.5, 0.25, 1.5]


def test_a_time_column_is_not_filtered_and_gives_the_rate():
    np.savetxt(
        "in.csv", np.c_[2 + np.arange(700) / 8, NOISE[:, 0]], delimiter=",", header="Time (ms),v", comments=""
    )
    written = apply_file(designed("delay"), "in.csv", "out.csv", resample=16000)
    output = np.loadtxt("out.csv", delimiter=",", skiprows=1)
    assert (written.channels, written.sample_rate) == (1, 16000)
    np.testing.assert_allclose(output[:, 0], 2 + np.arange(1400) / 16)


@pytest.mark.parametrize("bit_true", [False, True])
def test_a_sweep_runs_from_the_first_sample_to_the_last(bit_true):
    np.save("in.npy", NOISE)
    apply_file(discrete("allpass"), "in.npy", "out.npy", sweep=(0.5, -0.5), bit_true=bit_true)
    whole = Stream(discrete("allpass"), bit_true=bit_true).process(NOISE, np.linspace(0.5, -0.5, 700))
    np.testing.assert_allclose(np.load("out.npy"), whole, atol=1e-12)


def test_a_resampled_file_has_the_new_rate_and_no_delay():
    soundfile.write("in.wav", 0.5 * np.sin(2 * np.pi * 3000 * np.arange(4410) / 44100), 44100, "PCM_24")
    assert not apply_file(designed("audio"), "in.wav", "out.wav", resample=48000).warnings
    output, rate = soundfile.read("out.wav")
    assert (rate, len(output)) == (48000, 4800)
    exact = 0.5 * np.sin(2 * np.pi * 3000 * np.arange(4800) / 48000)
    assert np.abs(output - exact)[30:-30].max() < 0.5 * 10 ** (designed("audio").metrics["peak_error_db"] / 20)


@pytest.mark.parametrize(
    ("design", "options", "warning"),
    [
        (lambda: designed("audio"), {"tune": 0}, "The design is for 44100 Hz and the signal is at 8000 Hz"),
        (lambda: designed("delay"), {"ratio": 0.5}, "aliases"),
        (lambda: designed("delay"), {"ratio": 1.00001}, "8000.08 Hz is marked 8000"),
        (lambda: designed("frm"), {"tune": 7}, "The filter is fixed"),
        (lambda: discrete("delay"), {"tune": 0, "bit_true": True}, "input samples were clipped"),
    ],
)
def test_what_may_surprise_is_said(design, options, warning):
    soundfile.write("in.wav", NOISE * 3, 8000, "FLOAT")
    assert warning in " ".join(apply_file(design(), "in.wav", "out.wav", **options).warnings)


def spoiled(line):
    return lambda path: path.write_text("0.5,0.25\n" * 600 + line + "\n" + "0.5,0.25\n" * 600)


@pytest.mark.parametrize(
    ("name", "write", "message"),
    [
        ("in.wav", lambda path: None, "does not exist"),
        ("in.wav", lambda path: path.mkdir(), "cannot be read"),
        ("in.wav", lambda path: path.write_text("hello"), "cannot be read as sound"),
        ("in.wav", lambda path: soundfile.write(path, np.zeros(0), 8000), "holds no samples"),
        ("in.npy", lambda path: path.write_bytes(b""), "not a NumPy array file"),
        ("in.npy", lambda path: np.save(path, np.array([{}, 1], object)), "holds object values"),
        ("in.npy", lambda path: np.save(path, np.zeros((2, 2, 2))), "has the shape"),
        ("in.npy", lambda path: np.save(path, np.zeros((2, 5000))), "transpose it"),
        ("in.npy", lambda path: np.save(path, np.r_[np.zeros(900), np.nan]), "sample 901: is NaN"),
        ("in.csv", lambda path: path.write_text(""), "holds no numbers"),
        ("in.csv", lambda path: path.write_bytes(bytes(range(256))), "is not text"),
        ("in.csv", lambda path: path.write_text("t,v\n0,1.5\n1,1.5\n9,1.5\n"), "equal steps"),
        ("in.csv", spoiled("0.5,oops"), "line 601: 'oops' is not a number"),
        ("in.csv", spoiled("0.5,nan"), "line 601"),
        ("in.csv", spoiled("0.5"), "line 601: has 1 values, but earlier lines have 2"),
    ],
)
def test_a_bad_file_is_named_and_the_old_output_stays(tmp_path, name, write, message):
    write(tmp_path / name)
    (tmp_path / "out.npy").write_text("old")
    with pytest.raises(InputError, match=f"^{name}: .*{message}"):
        apply_file(WIRE, name, "out.npy")
    assert {path.name: path.read_text() for path in tmp_path.glob("*out*")} == {"out.npy": "old"}


@pytest.mark.parametrize(
    ("target", "options", "message"),
    [
        ("out.npy", {"sweep": (0, 0.7)}, "sweep: 0.7 is outside the range; use -0.5 to 0.5"),
        ("out.npy", {"sweep": (0,)}, "two values"),
        ("out.npy", {"tune": 0, "ratio": 2}, "keep one of the two"),
        ("out.npy", {"resample": 48000}, "sample_rate: is needed"),
        ("out.npy", {"resample": -1, "sample_rate": 8000}, "resample: the ratio"),
        ("out.npy", {"tune": 0, "sample_rate": 0}, "above 0"),
        ("out.npy", {"tune": 0, "sample_format": "16"}, "only a WAV file"),
        ("out.npy", {"tune": 0, "bit_true": True}, "quantize the design"),
        ("out.wav", {"tune": 0}, "sample_rate: is needed for a WAV file"),
        ("out.mp4", {"tune": 0}, "no known ending"),
        ("none/out.wav", {"tune": 0, "sample_rate": 8000}, "create its folder"),
        ("in.npy", {"tune": 0}, "is the input itself"),
    ],
)
def test_bad_options_write_nothing(tmp_path, target, options, message):
    np.save("in.npy", NOISE)
    with pytest.raises(InputError, match=message):
        apply_file(designed("delay"), "in.npy", target, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]


def test_a_stop_writes_nothing(tmp_path):
    np.save("in.npy", NOISE)
    events = []
    with pytest.raises(CancelledError):
        apply_file(WIRE, "in.npy", "out.csv", progress=Progress(events.append, lambda: len(events) > 2))
    assert [path.name for path in tmp_path.iterdir()] == ["in.npy"]


@pytest.mark.parametrize("options", [{"sweep": (-0.5, 0.5)}, {"ratio": 1.5}])
def test_no_step_holds_the_whole_signal(options):
    signal, design = np.zeros(200_000), designed("delay")
    np.save("in.npy", signal)
    tracemalloc.start()
    try:
        apply_file(design, "in.npy", "out.npy", **options)
        assert tracemalloc.get_traced_memory()[1] < signal.nbytes / 2
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("mask", [0x60F, 0])
def test_a_wav_file_keeps_its_speaker_mask(tmp_path, mask):
    """The header is packed by hand, as WAVEFORMATEXTENSIBLE defines it. 0x60F is 5.1 with side speakers."""
    pcm = bytes.fromhex("0100000000001000800000aa00389b71")
    form = struct.pack("<HHIIHHHHI", 0xFFFE, 6, 48000, 576_000, 12, 16, 22, 16, mask) + pcm
    body = b"WAVEJUNK\3\0\0\0abc\0fmt \x28\0\0\0" + form + b"data" + struct.pack("<I", 120) + bytes(120)
    (tmp_path / "in.wav").write_bytes(b"RIFF" + struct.pack("<I", len(body)) + body)
    apply_file(WIRE, "in.wav", "out.wav")
    assert form in (tmp_path / "out.wav").read_bytes()
    assert soundfile.read("out.wav")[0].shape == (10, 6)


def test_a_tuning_with_a_unit_is_the_sliders_value(tmp_path, capsys):
    save_project("in.vdf", [designed("delay")])
    np.save("in.npy", NOISE)
    assert main(["apply", "in.vdf", "in.npy", "out.npy", "--tune", "3.75 samples"]) == 0
    np.testing.assert_allclose(np.load("out.npy"), expected(NOISE), atol=1e-14)
    assert main(["apply", "in.vdf", "in.npy", "out.npy", "--tune", "5k"]) == 2
    assert "--tune: Delay takes" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("headings", "ending", "rate"),
    [
        ("time,volts\ns,V\n", "", 500),
        ("Time,Channel A\n(ms),(mV)\n\n", "", 500_000),
        ("Model,Scope\nx-axis,1\nsecond,Volt\n", "", 500),
        ("Model,Scope\ntime,volts\n", "", 500),
        ("time,volts,\n", ",", 500),
        ("time,volts,notes\ns,V,\n", ",", 500),
    ],
)
def test_units_and_an_empty_last_column_leave_the_time_axis_alone(tmp_path, headings, ending, rate):
    rows = ("0.000,1.0", "0.002,3.0", "0.004,-1.0")
    (tmp_path / "in.csv").write_text(headings + "".join(f"{row}{ending}\n" for row in rows))
    for source, target in (("in.csv", "out.csv"), ("out.csv", "out.npy")):
        written = apply_file(WIRE, source, target)
        assert (written.channels, written.sample_rate) == (1, rate)
    assert np.load("out.npy").tolist() == [1, 3, -1]


def test_a_bad_cell_is_quoted_as_it_is_in_the_file(tmp_path):
    (tmp_path / "in.csv").write_text('left,right\n0.5,0.25\n0.75,"2,400.5"\n')
    with pytest.raises(InputError, match=r"line 3: '2,400\.5'"):
        apply_file(WIRE, "in.csv", "out.npy")


@pytest.mark.parametrize(
    ("text", "warning"),
    [("volts,time\n1.5,0\n2.5,1\n", "must come first"), ("time,volts\nticks,V\n0,1.5\n1,2.5\n", "'ticks'")],
)
def test_a_time_that_gives_no_rate_is_pointed_out(tmp_path, text, warning):
    (tmp_path / "in.csv").write_text(text)
    assert warning in apply_file(WIRE, "in.csv", "out.npy").warnings[0]
