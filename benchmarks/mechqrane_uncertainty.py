"""How much speed uncertainty the constraint planners bear. Prints a table of docs/validation/mechqrane.md."""

from air_sat_cli.papers.measures import solve_once
from air_sat_cli.papers.mechqrane import BREAKOUT, FLAT, MAC
from air_sat_core import prepare
from tables import heading, row


def outcome(planner: str, aircraft: int, uncertainty: float) -> str:
    settings = FLAT | {"aircraft": aircraft, "planner.speed_uncertainty": uncertainty}
    return solve_once(prepare("symmetric_circle", planner, settings=settings))["outcome"]


def main() -> None:
    heading("Speed uncertainty", "Largest circle that breakout solves", "MAC on the next")
    for share in (0.0, 0.0025, 0.005, 0.01, 0.02, 0.05):
        unsolved = next(size for size in range(5, 501, 5) if outcome(BREAKOUT, size, share) != "solved")
        row(f"{share:.2%}", unsolved - 5, outcome(MAC, unsolved, share))


if __name__ == "__main__":
    main()
