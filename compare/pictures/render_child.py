"""The process that renders: it reads scenes from standard input, and saves each to its path."""

import pickle
import sys

from compare.pictures.plotter import save

if __name__ == "__main__":
    for path, scene in pickle.load(sys.stdin.buffer):
        save(scene, path)
        print("saved", flush=True)
