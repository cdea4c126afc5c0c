"""The registry of built-in economies."""

from types import MappingProxyType

from model.economies import (
    asset_pricing,
    closed_economy,
    lifestyle,
    pricing_to_habits,
    sticky_price,
    two_country,
    two_country_capital,
)

ECONOMIES = MappingProxyType(
    {
        module.ECONOMY.name: module.ECONOMY
        for module in (
            two_country,
            two_country_capital,
            pricing_to_habits,
            closed_economy,
            asset_pricing,
            sticky_price,
            lifestyle,
        )
    }
)
