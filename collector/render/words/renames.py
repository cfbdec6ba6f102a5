"""Says which APs have their place by a name that they no longer have."""

from collections.abc import Iterable, Mapping

from analyzers.site import Layout


def placed_by_former_name(layout: Layout, history: Iterable[tuple[str, str]], names: Mapping[str, str]) -> list[str]:
    """A phrase for each. `layout` is as the site file has it, and `names` are the present ones, by AP id."""
    followed = layout.following(history)
    return [
        f"{name} is on the plan as {plan_name}"
        for ap_id, name in names.items()
        if layout.find(ap_id, name) is None and (plan_name := followed.plan_name(ap_id, name))
    ]
