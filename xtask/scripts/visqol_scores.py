"""Prints [[ViSQOL, SNR in dB], ...] for pairs of mono 48 kHz files: reference, degraded, ..."""

import json
import sys
from multiprocessing import Pool

import numpy as np
import soundfile
from visqol import VisqolApi


def score(reference_path: str, degraded_path: str) -> tuple[float, float]:
    reference, rate = soundfile.read(reference_path)
    degraded = soundfile.read(degraded_path)[0]
    # Some decoders leave their delay in, which must not count as noise.
    size = 2 * max(len(reference), len(degraded))
    correlation = np.fft.irfft(np.fft.rfft(degraded, size) * np.conj(np.fft.rfft(reference, size)))
    degraded = degraded[int(np.argmax(correlation[:4096])) :][: len(reference)]
    reference = reference[: len(degraded)]
    api = VisqolApi()
    api.create(mode="audio")
    snr_db = 10 * np.log10(np.sum(reference**2) / np.sum((reference - degraded) ** 2))
    return float(api.measure_from_arrays(reference, degraded, rate).moslqo), float(snr_db)


if __name__ == "__main__":
    with Pool() as pool:
        print(json.dumps(pool.starmap(score, zip(sys.argv[1::2], sys.argv[2::2], strict=True))))
