"""A market in which buyers form habits good by good, and the price a seller sets in it."""

from collections.abc import Iterable
from typing import NamedTuple

from model.language.terms import Equations, Expression, Symbols


class Habit(NamedTuple):
    """One class of buyers of one good, whose purchases are the variable `name`.

    Their habit has strength `theta` and persistence `rho`. The part `theta_deep` of it is tied to
    each seller's own past sales: all of it under deep habits, none under superficial ones.
    It adds three variables: the stock `s_NAME`, the seller's value of a sale `nu_NAME`, and the
    seller's value of the stock it inherits, `psi_NAME`. The papers' λ is E[r psi(+1)].
    """

    name: str
    theta: Expression
    theta_deep: Expression
    rho: Expression

    def enjoyed(self, v: Symbols) -> Expression:
        """Purchases above the habit: what enters utility."""
        return v[self.name] - self.theta * v[f"s_{self.name}"](-1)

    def elastic(self, v: Symbols) -> Expression:
        """The part of purchases that responds to one seller's price."""
        return v[self.name] - self.theta_deep * v[f"s_{self.name}"](-1)

    def equations(self, v: Symbols, margin: Expression, discount: Expression) -> Equations:
        """`margin` is price less marginal cost; `discount` prices next quarter's payoffs."""
        stock, sale, inherited = (v[f"{x}_{self.name}"] for x in ("s", "nu", "psi"))
        bequeathed = discount * inherited(+1)
        return {
            f"habit stock, {self.name}": (
                stock,
                self.rho * stock(-1) + (1 - self.rho) * v[self.name],
            ),
            f"value of a sale, {self.name}": (sale, margin + (1 - self.rho) * bequeathed),
            f"value of the habit, {self.name}": (
                inherited,
                self.theta_deep * sale + self.rho * bequeathed,
            ),
        }

    def steady_state(self, quantity: float, margin: float, beta: float) -> dict[str, float]:
        sale = margin * self._sale_over_margin(beta)
        return {
            self.name: quantity,
            f"s_{self.name}": quantity,
            f"nu_{self.name}": sale,
            f"psi_{self.name}": self.theta_deep * sale / (1 - beta * self.rho),
        }

    def elasticity_factor(self, beta: float) -> float:
        """In steady state 1 - 1/markup = 1 / (η Σ share × factor); no habit gives 1."""
        return (1 - self.theta_deep) * self._sale_over_margin(beta)

    def _sale_over_margin(self, beta: float) -> float:
        return 1 / (1 - beta * self.theta_deep * (1 - self.rho) / (1 - beta * self.rho))


def pricing(
    v: Symbols,
    habits: Iterable[Habit],
    *,
    eta: Expression,
    price: Expression,
    margin: Expression,
    habit_free: Expression = 0,
) -> tuple[Expression, Expression]:
    """A higher price earns as much on all sales as it loses on those it drives away.

    `habit_free` is demand, such as investment, that pays the same price and forms no habit.
    """
    sales, lost = habit_free, margin * habit_free
    for habit in habits:
        sales += v[habit.name]
        lost += v[f"nu_{habit.name}"] * habit.elastic(v)
    return price * sales, eta * lost
