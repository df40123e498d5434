"""The numbers that tune the search. None of them can make a plan invalid or a bound false.

Each step of the search has an *effort*, which starts at 1 and grows from round to round. A
*penalty* is how far one flight too many raises a window's price, as a multiple of what a slot of
delay costs a typical flight. *Work* is in OR-Tools' deterministic seconds, so that a problem always
gives one plan. docs/algorithm.md describes the steps.
"""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class MultiplierParameters:
    """How the augmented Lagrangian method moves its multipliers.

    Attributes:
        passes_per_epoch: Passes over the flights between two bounds, in the first run. More average
            out noise, and take longer to notice that the penalty can fall.
        max_epochs: Ends a run whose prices keep drifting, so that plans are tried meanwhile.
        step: A multiplier's step, as a multiple of the penalty. More is quicker, and noisier.
        momentum: The part of its last step that a multiplier repeats. More crosses long queues
            sooner, and overshoots more.
        steady_cosine: The penalty stays level when two epochs' steps agree this well. Higher lowers
            it sooner, at the risk of stopping short behind a long queue.
        worthwhile_gain: The relative rise in the bound for which an epoch counts as progress.
        max_growth: The most that the penalty grows after an epoch of progress.
        stalled_decay: What is left of it after an epoch without progress. Lower ends a run sooner.
        late_stalled_decay: The same, once choices are being recorded.
        min_decay: The least that is left of it after an epoch of progress.
        recording_span: Choices are recorded from this many times the last penalty down. More give
            LP rounding more to choose from, and a larger program.
        recorded_epochs: How many of the last epochs' choices are kept, with the same trade.
        places_exponent: A window's penalty is divided by its capacity to this power. Higher
            steadies the prices of large windows, and moves them more slowly.
        least_stake: The floor on the probability that scales the penalties of a stage that can bind
            without being likely, as a share of an even split among the stages.
        heavy_weight_factor: Weights count up to this multiple of the median in the scale of
            penalties, since a few very heavy flights keep their slots at any price.
        free_delay_share: Where delay is free, a slot is taken to cost this share of an alternate.
        budget_penalty: The price of overspending a whole carrier's budget, at penalty 1.
        rest_after: A flight that has kept its policy this many times in a row begins to skip
            passes. Lower saves time, and reacts to new prices later.
        least_turn_share: The share of passes in which such a flight still chooses.
        flights_in_cache: Above this many, flights choose in runs of neighbours: less random, but
            kinder to the processor's cache.
        run_length: The flights in such a run.
    """

    passes_per_epoch: int = 7
    max_epochs: int = 100
    step: float = 1.2
    momentum: float = 0.85
    steady_cosine: float = 0.4
    worthwhile_gain: float = 2e-6
    max_growth: float = 1.3
    stalled_decay: float = 0.7
    late_stalled_decay: float = 0.5
    min_decay: float = 0.7
    recording_span: float = 16.0
    recorded_epochs: int = 3
    places_exponent: float = 1.0
    least_stake: float = 0.5
    heavy_weight_factor: float = 3.0
    free_delay_share: float = 0.1
    budget_penalty: float = 0.3
    rest_after: float = 8.0
    least_turn_share: float = 0.2
    flights_in_cache: int = 2000
    run_length: int = 32


@dataclass(frozen=True, slots=True)
class PricingParameters:
    """Between which penalties each run of that method goes, and when another run is made.

    Attributes:
        least_first_penalty: The floor on the opening penalty. Higher lets prices climb sooner, and
            takes more epochs to come down.
        first_penalty_share: Otherwise it is this share of what a much delayed flight pays at first.
        delayed_quantile: The quantile of cost that counts as much delayed.
        max_penalty_factor: The penalty may grow to this multiple of the opening one.
        last_penalty: Where the first run ends, at a gap of 0.0001. Lower gives a closer bound, and
            takes more epochs.
        last_penalty_per_gap: It may end higher, at this share of the gap times the average cost.
        last_penalty_decay: Each later run ends at this share of the last one's penalty.
        least_penalty: Below this, rounding hides what the penalty does.
        near_gap: The gap under which the prices count as nearly right.
        restart_share: If they are, a later run opens at this share of the last one's opening
            penalty. Higher recovers from wrong prices, and discards more of what was found.
        restart_span: But it opens at least this many times above where it ends.
        gain_epochs: What this many last epochs gained is taken as what another run would.
        least_gain_share: Another run waits while that is under this share of the gap. Higher leaves
            more time for plans, and is slower where the bound is what falls short.
        hope_growth: How much that estimate grows with each round, so that no run waits for ever.
    """

    least_first_penalty: float = 3.0
    first_penalty_share: float = 0.1
    delayed_quantile: float = 0.9
    max_penalty_factor: float = 10.0
    last_penalty: float = 0.0016
    last_penalty_per_gap: float = 0.4
    last_penalty_decay: float = 0.5
    least_penalty: float = 1e-7
    near_gap: float = 0.001
    restart_share: float = 0.1
    restart_span: float = 100.0
    gain_epochs: int = 5
    least_gain_share: float = 0.1
    hope_growth: float = 3.0


@dataclass(frozen=True, slots=True)
class RecoveryParameters:
    """How primal recovery raises the penalty until the flights' choices fit together.

    Its penalties are multiples of what the average flight pays.

    Attributes:
        passes: Passes from the first penalty to the expected one, times the effort. More find
            better plans, more slowly.
        max_passes: Past this many, another try does more good than a longer one.
        first_penalty: Where it opens. Lower lets flights move further among near ties.
        expected_penalty: Where choices mostly fit. Higher forces a fit sooner, at a higher cost.
        late_growth: If they do not, the penalty goes on rising at this share of its pace.
        max_overrun: It gives up after this multiple of the passes.
        step: The multipliers' step. More frees stuck flights sooner, and lets the prices drift from
            those that gave the bound.
        step_decay: The step is divided by the effort to this power.
        least_step: But it is never less than this.
        pull: How strongly the prices are drawn back to those that gave the bound, over all passes.
        early_share: In a later run, choices that fit within this share of the passes do not end it.
        early_decay: They lower the penalty by this factor instead. Lower stirs them up more.
        fitting_passes: It ends once choices have fitted in this many passes.
        passes_per_record: Its choices are recorded for LP rounding in epochs of this many passes.
        loyalty: Under carriers' budgets, the charge in slots of delay on moving a flight to make a
            scenario fit. Higher keeps the budgets more often, and saves less.
    """

    passes: int = 50
    max_passes: int = 1600
    first_penalty: float = 0.05
    expected_penalty: float = 2.5
    late_growth: float = 0.3
    max_overrun: float = 4.0
    step: float = 0.35
    step_decay: float = 0.25
    least_step: float = 0.13
    pull: float = 1.5
    early_share: float = 0.25
    early_decay: float = 0.7
    fitting_passes: int = 5
    passes_per_record: int = 20
    loyalty: float = 2.0


@dataclass(frozen=True, slots=True)
class RoundingParameters:
    """When and how hard LP rounding works on the choices that flights have lately made.

    Attributes:
        max_extra_choices: It is skipped if they made more than this many beyond one plan's, times
            the effort. Larger programs are slow, and far from whole.
        max_choice_ratio: It is also skipped past this share of one plan's choices.
        spare_choices: Choices allowed beyond that share, times the effort.
        size_after_recovery: Multiplies those limits once primal recovery has run.
        effort_after_tightening: Multiplies the effort for budget tightening's choices.
        lp_work: Work for the linear program, times the effort.
        max_split_variables: Its solution is not rounded past this many fractions, times the effort.
        work: Work for rounding it by CP-SAT, times the effort.
    """

    max_extra_choices: int = 2000
    max_choice_ratio: float = 0.5
    spare_choices: int = 200
    size_after_recovery: float = 2.0
    effort_after_tightening: float = 4.0
    lp_work: float = 0.2
    max_split_variables: int = 100
    work: float = 0.04


@dataclass(frozen=True, slots=True)
class BudgetParameters:
    """How budget tightening finds plans within carriers' budgets.

    Attributes:
        attempts: Tries beyond the effort. Each keeps back more of the budgets that were overspent.
        reserve: The share of a budget that is first kept back. More fits sooner, and costs more.
        cheap_reserve: The same, for a budget whose price says that this costs next to nothing.
        cheap_price: The price under which a budget counts as cheap.
        reserve_growth: How much an overspent budget's reserve grows with each try.
        max_reserve: The largest share of a budget that is kept back.
        first_penalty: Where each try's pricing opens.
        max_penalty: The most that it may grow to.
        last_penalty: Where it ends. Lower meets the tightened budgets more exactly, more slowly.
    """

    attempts: int = 6
    reserve: float = 0.002
    cheap_reserve: float = 0.01
    cheap_price: float = 0.005
    reserve_growth: float = 2.0
    max_reserve: float = 0.9
    first_penalty: float = 0.3
    max_penalty: float = 3.0
    last_penalty: float = 0.003


@dataclass(frozen=True, slots=True)
class ProofParameters:
    """When CP-SAT is given all the choices that reduced-cost fixing leaves.

    Attributes:
        work: Work for one attempt, times the effort.
        spare_choices: Choices allowed beyond one for each flight and stage, times the effort.
            More lets CP-SAT try sooner, in time that finer prices might use better.
        spare_choices_if_prices_suffice: The same, while finer prices could still close the gap.
        max_choices: The most choices in any such program. More takes more memory.
        max_choices_whole_model: The same, for the method "cp-sat".
        choices_per_second: No program is built that would take longer than the time left at this
            pace, since building cannot be interrupted.
        gap_share: The share of the allowed gap that the proof aims for, to allow for rounding.
        margin_without_plan: With no plan yet, the margin above the bound that is searched, in slots
            of delay, times the effort.
    """

    work: float = 0.1
    spare_choices: int = 5000
    spare_choices_if_prices_suffice: int = 500
    max_choices: int = 1_000_000
    max_choices_whole_model: int = 5_000_000
    choices_per_second: float = 100_000.0
    gap_share: float = 0.9
    margin_without_plan: float = 0.25


@dataclass(frozen=True, slots=True)
class PackingParameters:
    """How a first plan, or a proof that there is none, is sought when the greedy plans fail.

    Attributes:
        max_choices: CP-SAT goes first up to this many choices, times the effort squared. It counts
            exactly how many flights fit, but prices are far quicker on large programs.
        work: Work for one such attempt, times the effort squared.
        epochs: Epochs of prices between two such attempts.
        diagnosis_rounds: Rounds spent on each scenario, to find one that is to blame by itself.
    """

    max_choices: int = 3000
    work: float = 0.2
    epochs: int = 30
    diagnosis_rounds: int = 2


@dataclass(frozen=True, slots=True)
class FewestChangesParameters:
    """How hard a revision looks, among plans of equal cost, for the one that changes least.

    Attributes:
        max_tied_choices: Up to this many spare choices, all that tie are searched. Past it, only
            those that flights make when a change is charged for.
        pricing_charge: That charge, in slots of delay. More finds steadier choices, of which fewer
            tie.
        first_penalty: Where that pricing opens.
        last_penalty: Where it ends.
        tie_charge: The charge on a change in the linear program. It must outweigh no real saving.
        lp_work: Work for that program.
        rounding_work: Work for rounding its solution.
        work: Work for the last search by CP-SAT.
        max_whole_search: Past this many variables, that search frees only the flights in doubt.
    """

    max_tied_choices: int = 20_000
    pricing_charge: float = 0.05
    first_penalty: float = 0.3
    last_penalty: float = 0.001
    tie_charge: float = 1e-4
    lp_work: float = 5.0
    rounding_work: float = 0.1
    work: float = 0.2
    max_whole_search: int = 1500


@dataclass(frozen=True, slots=True)
class FinishingParameters:
    """How the end of the time limit is kept for the steps after the search.

    Times are multiples of what discretising took, which grows with size and load as theirs do.

    Attributes:
        polishing_time: Kept for the rules among equal costs. More searches less.
        reporting_time: Kept for reporting and verifying, which are never cut short.
        fixed_reporting_share: The share of that time that a plan with no recourse takes. If less
            than the whole is left, only some flights get recourse.
        least_seconds_per_disposition: The floor on the time that the first two are multiples of.
        grace_seconds: How far past the time limit polishing may run.
        near_miss: The search polishes a plan at once if it is within this many times the gap asked.
        max_sweeps: The most sweeps of polishing moves.
        reordering_sweeps: With several FCAs, the sweeps that put tied flights in order of due time.
        reordering_reach: How many later flights each is tried against. More put more in order.
        issued_order_sweeps: In a revision, the sweeps that put delayed flights back in the order
            that they were issued.
        max_reversed_pairs: The most pairs of flights that each of those sweeps tries.
    """

    polishing_time: float = 2.0
    reporting_time: float = 2.5
    least_seconds_per_disposition: float = 4e-6
    grace_seconds: float = 0.5
    near_miss: float = 3.0
    max_sweeps: int = 200
    reordering_sweeps: int = 4
    reordering_reach: int = 8
    issued_order_sweeps: int = 12
    max_reversed_pairs: int = 20_000
    fixed_reporting_share: float = 0.3

    def estimate_reporting_seconds(self, disposition_count: int) -> float:
        """Estimate the time to render and verify a plan, which cannot be interrupted."""
        return self.reporting_time * self.least_seconds_per_disposition * disposition_count


@dataclass(frozen=True, slots=True)
class EffortParameters:
    """How the search shares its time among its steps.

    Attributes:
        growth: How much a step's work grows after it has narrowed the gap, and the size of program
            that it accepts after it was skipped. Higher meets a hard case in fewer rounds,
            and overshoots by more.
        idle_growth: How much a step's work grows after it has not helped. Lower leaves more time
            to the steps that do help.
        dispositions_per_work: Past this many flights times stages, OR-Tools gets more work in
            proportion, as the other steps take longer too.
    """

    growth: float = 2.0
    idle_growth: float = 1.5
    dispositions_per_work: int = 5000


@dataclass(frozen=True, slots=True)
class SolveParameters:
    """Everything that tunes `solve`. The defaults suit all the benchmarks.

    Attributes:
        multipliers: Moving the multipliers, which become the prices.
        pricing: Scheduling the runs that find the prices and the lower bound.
        recovery: Finding plans by primal recovery.
        rounding: Finding plans by LP rounding.
        budgets: Finding plans under `max_carrier_cost_ratio`.
        proof: Closing the gap with CP-SAT.
        packing: Finding any plan at all, under tight limits.
        fewest_changes: Keeping a revision close to what was issued.
        finishing: Polishing, and the time that is kept for it.
        effort: Sharing the time among the steps.
        seed: Of the random orders in which flights choose. Another gives another path to a plan.
    """

    multipliers: MultiplierParameters = MultiplierParameters()
    pricing: PricingParameters = PricingParameters()
    recovery: RecoveryParameters = RecoveryParameters()
    rounding: RoundingParameters = RoundingParameters()
    budgets: BudgetParameters = BudgetParameters()
    proof: ProofParameters = ProofParameters()
    packing: PackingParameters = PackingParameters()
    fewest_changes: FewestChangesParameters = FewestChangesParameters()
    finishing: FinishingParameters = FinishingParameters()
    effort: EffortParameters = EffortParameters()
    seed: int = 0
