/** A file of generated loans, for a visitor who has none. It is the same every time. */
export function sampleFile() {
  let state = 7;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const lines = Array.from({ length: 2000 }, () => {
    const income = Math.round(20_000 + 80_000 * random() * random());
    const debt = Math.round(30_000 * random());
    const missed = pick([0, 0, 0, 0, 1, 1, 2, 3]);
    const home = pick(['own', 'rent', 'mortgage']);
    const risk = (2.5 * debt) / income + 0.7 * missed + (home === 'rent' ? 0.6 : 0) - 3.4;
    const late = random() < 1 / (1 + Math.exp(-risk)) ? 'yes' : 'no';
    return [income, debt, missed, home, pick(['01067', '04109', '10115', '80331']), late].join();
  });
  return new File([['income,debt,missed_payments,home,postcode,late', ...lines].join('\n')], 'generated-loans.csv');
}
