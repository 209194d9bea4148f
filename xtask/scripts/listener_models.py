"""Prints [[ViSQOL, Zimtohrli, SNR in dB], ...] for pairs of 48 kHz files: reference, degraded, ...

Both models hear one channel at a time, and a file gets the mean of its channels.
"""

import json
import sys
from multiprocessing import Pool

import numpy as np
import soundfile
import zimtohrli
from visqol import VisqolApi

LONGEST_DELAY = 4096


def score(reference_path: str, degraded_path: str) -> tuple[float, float, float]:
    reference, rate = soundfile.read(reference_path, always_2d=True)
    degraded = soundfile.read(degraded_path, always_2d=True)[0]
    # Some decoders leave their delay in, which must not count as noise.
    size = 2 * max(len(reference), len(degraded))
    correlation = np.fft.irfft(np.fft.rfft(degraded[:, 0], size) * np.conj(np.fft.rfft(reference[:, 0], size)))
    degraded = degraded[int(np.argmax(correlation[:LONGEST_DELAY])) :][: len(reference)]
    reference = reference[: len(degraded)]

    api = VisqolApi()
    api.create(mode="audio")
    channels = list(zip(reference.T.copy(), degraded.T.copy(), strict=True))
    by_visqol = [api.measure_from_arrays(clean, coded, rate).moslqo for clean, coded in channels]
    by_zimtohrli = [zimtohrli.mos_from_signals(np.float32(clean), np.float32(coded)) for clean, coded in channels]
    snr_db = 10 * np.log10(np.sum(reference**2) / np.sum((reference - degraded) ** 2))
    return float(np.mean(by_visqol)), float(np.mean(by_zimtohrli)), float(snr_db)


if __name__ == "__main__":
    with Pool() as pool:
        print(json.dumps(pool.starmap(score, zip(sys.argv[1::2], sys.argv[2::2], strict=True))))
