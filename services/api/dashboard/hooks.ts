import { useEffect, useState } from 'preact/hooks';

export interface Loaded<T> {
  value?: T;
  error?: Error;
  reload(): void;
}

/** Loads again whenever `keys` change. The last value stays until the next has come. */
export function useLoaded<T>(load: () => Promise<T>, keys: unknown[]): Loaded<T> {
  const [state, setState] = useState<Omit<Loaded<T>, 'reload'>>({});
  const [round, setRound] = useState(0);
  useEffect(() => {
    let isCurrent = true;
    load().then(
      (value) => isCurrent && setState({ value }),
      (error) => isCurrent && setState({ error }),
    );
    return () => {
      isCurrent = false;
    };
  }, [...keys, round]);
  return { ...state, reload: () => setRound((last) => last + 1) };
}

export interface Action {
  isBusy: boolean;
  error?: Error;
  /** Does nothing while the last work goes on. */
  perform(work: () => Promise<unknown>): void;
}

export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'perform'>>({ isBusy: false });
  const perform = (work: () => Promise<unknown>): void => {
    if (state.isBusy) return;
    setState({ isBusy: true });
    work().then(
      () => setState({ isBusy: false }),
      (error) => setState({ isBusy: false, error }),
    );
  };
  return { ...state, perform };
}

export function useInterval(seconds: number, tick: () => void): void {
  useEffect(() => {
    const timer = setInterval(() => document.hidden || tick(), 1000 * seconds);
    return () => clearInterval(timer);
  }, [seconds]);
}
