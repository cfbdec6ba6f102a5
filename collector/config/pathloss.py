"""The `analysis.path_loss` section."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator, Field, StringConstraints

from analyzers.channels import BANDS
from collector.config.values import lower_case
from collector.files.documents import Section

if TYPE_CHECKING:
    from analyzers.pathloss import FitOptions


def _per_band(value: Any) -> Any:
    return value if isinstance(value, dict) else dict.fromkeys(BANDS, value)


_Gain = Annotated[float, Field(ge=-50, le=50)]
_Gains = Annotated[dict[Literal["2.4", "5", "6"], _Gain], BeforeValidator(_per_band)]


class PathLossSettings(Section):
    estimator: Annotated[Literal["ml", "ols"], BeforeValidator(lower_case)] = "ml"
    min_links: int = Field(default=5, ge=4)
    #: Towards the horizon, by a part of the AP model's name: one number, or one for each band.
    gains_dbi: dict[Annotated[str, StringConstraints(min_length=2)], _Gains] = Field(default={})
    default_gain_dbi: _Gain = 0.0

    def options(self) -> "FitOptions":
        # Every command reads the config, and few of them need SciPy.
        from analyzers.pathloss import FitOptions

        return FitOptions(
            estimator=self.estimator,
            min_links=self.min_links,
            model_gains_dbi={
                model: {str(band): gain for band, gain in gains.items()} for model, gains in self.gains_dbi.items()
            },
            default_gain_dbi=self.default_gain_dbi,
        )
