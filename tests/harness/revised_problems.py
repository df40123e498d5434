"""Revisions of planned problems, for the tests of what reads or changes a revised plan."""

import solver


def after_first_scenario(problem, plan, freeze_minutes=0):
    """The problem to solve once the plan's first scenario has come true."""
    branch = solver.follow(problem, plan, 0)
    amended = solver.amend(branch.problem, plan.scenarios[0].time)
    return solver.revise(branch.problem, branch, amended, freeze_minutes=freeze_minutes).problem
