"""The bridge's peers, on libraries that are not ours.

Commands: `send FILE.edf`, `listen STREAM`, `script LABEL` and `imitate PROGRAM [LEVEL_UV]`.

An imitation names, describes and stamps its streams as that program does by default. Its channel c is a sawtooth that
rises from 100 c by 50 µV in each second since it began, and a marker comes as each tooth starts.
"""

import itertools
import sys
import threading
import time

import edfio
import numpy as np
import pylsl
from pythonosc.dispatcher import Dispatcher
from pythonosc.osc_server import BlockingOSCUDPServer


def send(path):
    """In volts and in late bursts, with a marker each second that is named after its time in the file."""
    edf = edfio.read_edf(path)
    rate_hz = edf.signals[0].sampling_frequency
    samples = np.array([signal.data for signal in edf.signals]).T * 1e-6
    info = pylsl.StreamInfo("Amplifier", "EEG", len(edf.labels), rate_hz, "float32", "amplifier")
    info.set_channel_labels(list(edf.labels))
    info.set_channel_units("volts")
    signal = pylsl.StreamOutlet(info)
    cues = pylsl.StreamOutlet(pylsl.StreamInfo("Cues", "Markers", 1, 0, "string", "cues"))
    start_s = pylsl.local_clock()
    print(f"began at {time.time() - pylsl.local_clock() + start_s:.6f}")
    for first in range(0, len(samples) - 25, 25):
        last_s = (first + 24) / rate_hz
        time.sleep(max(0, start_s + last_s + 0.05 - pylsl.local_clock()))
        signal.push_chunk(samples[first : first + 25].tolist(), start_s + last_s)
        if first % 250 == 0:
            cues.push_sample([f"{last_s:.4f}"], start_s + last_s)


def listen(name):
    def say(*words):
        sys.stdout.write(" ".join(map(str, words)) + "\n")

    dispatcher = Dispatcher()
    dispatcher.set_default_handler(lambda *message: say("osc", *message))
    server = BlockingOSCUDPServer(("127.0.0.1", 0), dispatcher)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    say("port", server.server_address[1])
    inlet = pylsl.StreamInlet(pylsl.resolve_byprop("name", name)[0])
    inlet.open_stream()
    say("listening")
    while True:
        say("lsl", *inlet.pull_sample()[0])


def outlet(name, kind, count, rate_hz, source, labels=(), unit="", channel_kind="", form="float32"):
    info = pylsl.StreamInfo(name, kind, count, rate_hz, form, source)
    if labels:
        channels = info.desc().append_child("channels")
        for label in labels:
            channel = channels.append_child("channel")
            channel.append_child_value("label", label).append_child_value("unit", unit)
            channel.append_child_value("type", channel_kind)
    return pylsl.StreamOutlet(info)


def chunks(rate_hz, size, count, level_uv):
    """Each as soon as its last sample is taken, or later for one in ten: sample numbers, Unix times, and values."""
    start_s = time.time()
    print(f"began at {start_s:.6f}")
    for step in itertools.count():
        numbers = np.arange(step * size, (step + 1) * size)
        taken_s = start_s + numbers / rate_hz
        time.sleep(max(0, taken_s[-1] + (0.015 if step % 10 == 9 else 0) - time.time()))
        yield numbers, taken_s, level_uv + 100 * np.arange(count) + 50 * (numbers[:, None] % rate_hz) / rate_hz


def muse_lsl(level_uv):
    """Unix time, also on a script's markers. Every four seconds two packets are lost."""
    labels = ["TP9", "AF7", "AF8", "TP10", "Right AUX"]
    signal = outlet("Muse", "EEG", 5, 256, "Muse00:55:DA:B0:00:01", labels, "microvolts", "EEG")
    cues = outlet("Markers", "Markers", 1, 0, "script", form="int32")
    for numbers, taken_s, values in chunks(256, 12, 5, level_uv):
        for number, stamp_s, sample in zip(numbers, taken_s, values, strict=True):
            if number // 12 % 85 not in (70, 71):
                signal.push_sample(sample, stamp_s)
            if number % 256 == 0:
                cues.push_sample([7], stamp_s)


def openbci_gui(level_uv):
    """Chunks that are stamped as they are pushed, with no description. The markers are a regular stream of type EEG."""
    signal, cues = outlet("obci_eeg1", "EEG", 8, 250, "openbcigui"), outlet("obci_eeg2", "EEG", 1, 250, "openbcigui")
    for numbers, _, values in chunks(250, 10, 8, level_uv):
        signal.push_chunk(values.tolist())
        cues.push_chunk([[7.0 if number % 250 == 0 else 0.0] for number in numbers])


def unicorn_lsl(level_uv):
    """One sample at a time, stamped as it is pushed, in the bursts of a Bluetooth link."""
    signal = outlet("UN-2021.05.36", "Data", 17, 250, "UN-2021.05.36")
    for numbers, _, values in chunks(250, 8, 8, level_uv):
        for number, sample in zip(numbers, values, strict=True):
            signal.push_sample([*sample, 0, 1, 0, 0.1, 0.2, 0.3, 86.7, number + 1, 1])


def openvibe(level_uv, per_uv=1.0):
    """Stamped from the start of the acquisition, as older releases do, and with no unit."""
    signal = outlet("openvibeSignal", "signal", 3, 512, "(0x1a2b, 0x3c4d)", ["C3", "Cz", "C4"], "unknown", "signal")
    cues = outlet("openvibeMarkers", "Markers", 1, 0, "(0x5e6f, 0x7a8b)", form="int32")
    for numbers, _, values in chunks(512, 32, 3, level_uv):
        for number, sample in zip(numbers, values, strict=True):
            # A stamp of 0 would mean "now".
            signal.push_sample(sample * per_uv, (number + 1) / 512)
            if number % 512 == 0:
                cues.push_sample([7], (number + 1) / 512)


def script(label):
    """A stimulus script that sends a marker for each line of its input, which says how many seconds ago it was."""
    cues = outlet("Cues", "Markers", 1, 0, "script", form="string")
    threading.Thread(target=lambda: cues.wait_for_consumers(600) and print("heard"), daemon=True).start()
    for age_s in sys.stdin:
        cues.push_sample([label], pylsl.local_clock() - float(age_s))


def imitate(program, level_uv="0"):
    programs = {"muse-lsl": muse_lsl, "OpenBCI GUI": openbci_gui, "Unicorn LSL": unicorn_lsl, "OpenViBE": openvibe}
    programs["OpenViBE in volts"] = lambda level_uv: openvibe(level_uv, 1e-6)
    programs[program](float(level_uv))


{"send": send, "listen": listen, "imitate": imitate, "script": script}[sys.argv[1]](*sys.argv[2:])
