// Undo and redo for a draft's FCAs: a change of shape or airport, and a removal.

const SHAPE_FIELDS = ["id", "airport", "geometry", "headings", "floor_ft", "ceiling_ft"];
const MAX_STEPS = 100;

export class FcaHistory {
  /** Each step has `undo()` and `redo()`. A removal also has `removal`. */
  #done = [];
  #undone = [];

  constructor(draft) {
    this.draft = draft;
  }

  get canUndo() {
    return this.#done.length > 0;
  }

  get canRedo() {
    return this.#undone.length > 0;
  }

  /** `{ fca, scenarioCount }` if the next step to undo is a removal; otherwise undefined. */
  get lastRemoval() {
    return this.#done.at(-1)?.removal;
  }

  /** Run `change()`, which alters the shape or airport of `fca`, as one step. */
  recordReshape(fca, change) {
    const before = this.#getState(fca);
    change();
    const after = this.#getState(fca);
    this.draft.reshapings += 1;
    const apply = (from, to, increment) => {
      this.#setState(fca, from, to);
      this.draft.reshapings += increment;
    };
    this.#push({ undo: () => apply(after, before, -1), redo: () => apply(before, after, 1) });
  }

  /** Run `remove()`, which returns `{ fca, scenarioCount, restore }`, as one step. */
  recordRemoval(remove) {
    const step = {
      removal: remove(),
      undo: () => step.removal.restore(),
      redo: () => Object.assign(step, { removal: remove() }),
    };
    this.#push(step);
  }

  undo() {
    const step = this.#done.pop();
    this.#undone.push(step);
    step.undo();
  }

  redo() {
    const step = this.#undone.pop();
    this.#done.push(step);
    step.redo();
  }

  #push(step) {
    this.#done = [...this.#done, step].slice(-MAX_STEPS);
    this.#undone = [];
  }

  #getState(fca) {
    return { values: { ...fca }, read: this.draft.shapesRead.get(fca) };
  }

  /** A value that has been typed since the step stays. */
  #setState(fca, from, to) {
    const { draft } = this;
    for (const name of SHAPE_FIELDS) {
      const value = to.values[name];
      if (fca[name] !== from.values[name] || fca[name] === value) continue;
      if (name === "id" && value) draft.rename(fca, value);
      else if (value !== undefined) fca[name] = value;
      else if (name !== "id" || draft.fcas.length === 1) delete fca[name];
    }
    if (to.read) draft.shapesRead.set(fca, to.read);
    else draft.shapesRead.delete(fca);
    draft.selected = fca;
  }
}
