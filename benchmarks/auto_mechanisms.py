"""What each mechanism of `auto` is worth on real EEG. Needs SPELLER_TEST_DATA.

`python -m benchmarks.auto_mechanisms [WORD ...]` switches off those with one of the words in their name, or else each.
"""

import sys

from threadpoolctl import threadpool_limits

from harness.mechanisms import MIXTURE, MODEL, switched_off
from harness.real_cases import outcomes, percent, show, speed, wrong


def figures(case):
    results = outcomes(case)
    return percent(results).mean(), wrong(results), speed(results)


def main():
    print(
        "| Switched off | Recordings | Right % | Without | Wrong % | Without | Bit/min | Without |\n" + "|---" * 8 + "|"
    )
    usual = {}
    for name, (case, values) in (MODEL | MIXTURE).items():
        if any(word in name for word in sys.argv[1:] or [""]):
            usual[repr(case)] = usual.get(repr(case)) or figures(case)
            with switched_off(values):
                without = figures(case)
            show(
                name, case.folder, *(figure for pair in zip(usual[repr(case)], without, strict=True) for figure in pair)
            )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
