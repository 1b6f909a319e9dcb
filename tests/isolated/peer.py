"""The bridge's peers, on libraries that are not ours: `send FILE.edf`, or `listen STREAM`."""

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


{"send": send, "listen": listen}[sys.argv[1]](sys.argv[2])
