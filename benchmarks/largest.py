"""The largest generated instance of each kind that is proved in a minute. Run it alone."""

from common import print_header, print_machine, print_row, seconds

import truefront

# The problem, its fixed settings, the size that grows, and the steps of that size.
LADDERS = (
    ("allocation", {"operations": 4, "machines": 5}, "parts", range(9, 20)),
    ("supply_chain", {"shape": "tree"}, "stages", (100_000,)),
    ("supply_chain", {"shape": "shared"}, "stages", (200, 300, 450, 700, 1000)),
    ("supply_chain", {"shape": "layered"}, "stages", (1000, 2000, 4000, 8000)),
    ("job_tool", {"operations": 6, "work_centres": 3}, "jobs", range(12, 62, 4)),
    ("dynamic_allocation", {"operations": 3, "machines": 4}, "parts", range(3, 10)),
)

if __name__ == "__main__":
    print_machine()
    print_header("problem", "settings", "largest proved", "points", "time", "first not proved")
    for problem, settings, growing, sizes in LADDERS:
        proved, failed = ["none", "", ""], "none tried"
        for size in sizes:
            instance = truefront.generate(problem, seed=0, **settings, **{growing: size})
            result = truefront.front(instance, time_limit=60, threads=2)
            if result.status != "complete":
                failed = f"{size:,}"
                break
            proved = [f"{size:,} {growing}", str(len(result.points)), seconds(result.seconds)]
        print_row(
            problem,
            ", ".join(f"{name} {value}" for name, value in settings.items()),
            *proved,
            failed,
        )
