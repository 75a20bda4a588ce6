"""Time the GPD fits against SciPy's, and the threshold methods on 50 years of rain. Everything runs on one thread."""

from functools import partial

import numpy as np
from scipy import stats
from shared import best_time, data_folder, print_table
from tail_shared import draw_gpd, rounded

import weathergen as wg


def each(fit, samples, repeats):
    return best_time(lambda: [fit(sample) for sample in samples], repeats) / len(samples)


def scipy_censored(x, step):
    intervals = np.column_stack([np.maximum(x - step / 2, 0), x + step / 2])
    return stats.genpareto.fit(stats.CensoredData(interval=intervals), floc=0)


def main():
    exact = draw_gpd(np.random.default_rng(1), 0.15, 8, (10, 500))
    cases = {"ML": (exact, wg.gpd.fit, partial(stats.genpareto.fit, floc=0))}
    for step in (0.1, 1):
        ours = partial(wg.gpd.fit, method="censored", resolution=step)
        cases[f"censored ML, step {step}"] = (rounded(exact, step), ours, partial(scipy_censored, step=step))
    rows = []
    for name, (samples, ours, theirs) in cases.items():
        fast, slow = each(ours, samples, 100), each(theirs, samples, 3)
        rows.append([name, f"{fast * 1e6:.0f} us", f"{slow * 1e3:.1f} ms", f"{slow / fast:.0f}"])
    print_table(["fit, n = 500", "weathergen", "SciPy", "ratio"], rows)

    rain = wg.read(data_folder() / "records" / "stuttgart_germany.csv").pr[-round(50 * 365.25) :, 0]
    jobs = {"detect_resolution": partial(wg.gpd.detect_resolution, rain), "mtm": partial(wg.gpd.mtm, rain)}
    jobs |= {
        name: partial(wg.gpd.select_threshold, rain, name, seed=1) for name in ("mrl", "ad-rounded", "forward-stop")
    }
    rows = [[f"`{name}`", f"{best_time(job, 3) * 1e3:,.1f} ms"] for name, job in jobs.items()]
    print_table(["50 years at Stuttgart", "time"], rows)


if __name__ == "__main__":
    main()
