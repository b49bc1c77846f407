"""A JACK client for the app's tests: it plays a note and a tone into the app, and saves what comes out.

    python jack_player.py OUT.npy SECONDS KEY HZ

A key or a frequency of 0 sends nothing.
"""

import sys
import threading

import jack
import numpy as np
from numpy.typing import NDArray


def main(path: str, seconds: float, key: int, hz: float) -> None:
    client = jack.Client("player", no_start_server=True)
    notes, tone, heard = (
        client.midi_outports.register("out"),
        client.outports.register("tone"),
        client.inports.register("in"),
    )
    blocks: list[NDArray[np.float32]] = []
    connected, done = threading.Event(), threading.Event()
    count = round(seconds * client.samplerate / client.blocksize)

    def process(frames: int) -> None:
        notes.clear_buffer()
        if not connected.is_set() or done.is_set():
            return
        # The note is struck a few times, in case the server drops a cycle on a busy machine.
        if key and len(blocks) in (1, 3, 5):
            notes.write_midi_event(0, [0x90, key, 100])
        if key and len(blocks) > count - 4:
            notes.write_midi_event(0, [0x80, key, 0])
        turns = hz * (len(blocks) * frames + np.arange(frames)) / client.samplerate
        tone.get_array()[:] = sum(0.1 / harmonic * np.sin(2 * np.pi * harmonic * turns) for harmonic in range(1, 9))
        blocks.append(heard.get_array().copy())
        if len(blocks) == count:
            done.set()

    client.set_process_callback(process)
    with client:
        client.connect(notes, "Quartet:midi_in")
        client.connect(client.get_ports("_out:out_0")[0], heard)
        for port in client.get_ports("_in:in_"):
            client.connect(tone, port)
        connected.set()
        done.wait()
    np.save(path, np.concatenate(blocks))


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), int(sys.argv[3]), float(sys.argv[4]))
