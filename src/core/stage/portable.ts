// A portable method (`learn`, `operations`, `blankRule`) says for every engine what its local twin (`fit`, `load`,
// `keepRows`) does in memory. A plug-in may spread a built-in stage and replace either twin, so each remembers the
// other: Spark or an export must never run the portable half of a method that has been replaced.

type Method = (...values: never[]) => unknown;
type Marked = Method & { isDerived?: boolean; localTwin?: Method };

const LOCAL_TWINS = { learn: 'fit', operations: 'load', blankRule: 'keepRows' } as const;
type PortableName = keyof typeof LOCAL_TWINS;
type Methods = Partial<Record<PortableName | (typeof LOCAL_TWINS)[PortableName], Marked>>;

/** The stage's portable method, unless it has none or its local twin has been replaced. */
export function portable<S extends Methods, Name extends PortableName & keyof S>(
  stage: S,
  name: Name,
): S[Name] | undefined {
  const twin = (stage[name] as Marked | undefined)?.localTwin;
  return twin === undefined || twin === stage[LOCAL_TWINS[name]] ? stage[name] : undefined;
}

/** Ties a stage's portable methods to the local ones that it has. Those that are tied already stay so. */
export function tieTwins<S extends Methods>(stage: S): S {
  const tied = Object.entries(LOCAL_TWINS).flatMap(([name, local]) => {
    const method = stage[name as PortableName];
    if (!method || (method.localTwin && !stage[local]?.isDerived)) return [];
    return [[name, Object.assign(method.bind(stage), { localTwin: stage[local] })]];
  });
  return { ...stage, ...Object.fromEntries(tied) };
}

/** The author's own method, or else the derived one. */
export function ownOr<M extends Method>(given: M | undefined, derived: M | undefined): M | undefined {
  if (!derived || (given && !(given as Marked).isDerived)) return given;
  return Object.assign(derived, { isDerived: true });
}
