/** The run that an experiment's name, or a name such as `loans@production`, was taken to mean. */
export interface ChosenRun {
  id: string;
  /** Its short name, such as `gbt, without dti`. */
  name: string;
  experiment: string;
  /** The metric that ranks it. Null if it has none. */
  metric: string | null;
  /** That metric on its held-out rows. A clustering's is on its training rows. Null if it was not measured. */
  value: number | null;
  /** A sentence that says all this. */
  description: string;
}

export interface ChoiceListener {
  /** Hears which run a name was taken to mean, before any work is done with it. An id or a file needs no choice. */
  onChosen?(run: ChosenRun): void;
}

export interface Chosen {
  /** The run that the given name was taken to mean. It is absent for an id or a file. */
  chosen?: ChosenRun;
}
