"""What a result claims, in the sentences that the terminal and the report share."""

from truefront.models.core.numbers import counted
from truefront.models.core.result import Result
from truefront.support.percent import percent


def approximation_in_words(result: Result) -> str:
    settings = result.settings
    share = percent(settings.get("gap", 0), up=True)
    if settings.get("command") == "solve":
        first = "the weighted sum" if settings.get("weights") else settings["objective"][0]
        return f"It is proved that no solution beats this one by more than {share} in {first}."
    if settings.get("points") and len(result.objectives) > 1:
        return (
            f"It is proved that each objective's best is here to within {share}, and that no "
            f"solution beats one of these points by more than {share} in every objective at once."
        )
    return (
        f"It is proved that no solution beats these points by more than {share}: whatever plan "
        f"you name, one of them is at most {share} worse in each objective."
    )


def alternatives_in_words(result: Result) -> str | None:
    if "solutions" not in result.settings or not result.points:
        return None
    count = counted(sum(1 + len(point.alternatives) for point in result.points), "solution")
    within, open_lists = result.settings.get("within"), sum(not p.exhaustive for p in result.points)
    kind = f"within {percent(within, up=True)} of a point" if within else "with a point's values"
    scope = (
        f"For {counted(open_lists, 'point')} there may be more; a list stops at "
        f"{result.settings['solutions']:,}."
        if open_lists
        else "It is proved that there is no other."
    )
    return f"Listed: {count} {kind}. {scope}"
