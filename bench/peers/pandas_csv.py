"""Times pandas.read_csv, with its default C parser, on the file in the request."""

import json
import sys
import time

import pandas as pd


def main() -> None:
    request = json.loads(sys.argv[1])
    began = time.perf_counter()
    frame = pd.read_csv(request["path"], index_col=0)
    seconds = time.perf_counter() - began
    total = float(frame.to_numpy().sum())
    print(json.dumps({"seconds": seconds, "shape": frame.shape, "total": total, "version": f"pandas {pd.__version__}"}))


if __name__ == "__main__":
    main()
