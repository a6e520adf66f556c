// A stage can say the same thing twice: in a portable method (`learn`, `operations`, `blankRule`), which runs on every
// engine, and in a local one (`fit`, `load`, `keepRows`), which runs in memory. A plug-in may spread a built-in stage and
// override the local method. Spark and exports must then not run the portable one, so it remembers its local method.

type Method = (...values: never[]) => unknown;
type Marked = Method & { isDerived?: boolean; localMethod?: Method };

const LOCAL_METHODS = { learn: 'fit', operations: 'load', blankRule: 'keepRows' } as const;
type PortableName = keyof typeof LOCAL_METHODS;
type Methods = Partial<Record<PortableName | (typeof LOCAL_METHODS)[PortableName], Marked>>;

/** The stage's portable method, unless it has none or a plug-in has overridden its local method. */
export function portable<S extends Methods, Name extends PortableName & keyof S>(
  stage: S,
  name: Name,
): S[Name] | undefined {
  const linked = (stage[name] as Marked | undefined)?.localMethod;
  return linked === undefined || linked === stage[LOCAL_METHODS[name]] ? stage[name] : undefined;
}

/** Links each portable method to the stage's local one. A method that is already linked keeps its link. */
export function linkMethods<S extends Methods>(stage: S): S {
  const links = Object.entries(LOCAL_METHODS).flatMap(([name, local]) => {
    const method = stage[name as PortableName];
    if (!method || (method.localMethod && !stage[local]?.isDerived)) return [];
    return [[name, Object.assign(method.bind(stage), { localMethod: stage[local] })]];
  });
  return { ...stage, ...Object.fromEntries(links) };
}

/** The author's own method, or else the derived one. */
export function ownOr<M extends Method>(given: M | undefined, derived: M | undefined): M | undefined {
  if (!derived || (given && !(given as Marked).isDerived)) return given;
  return Object.assign(derived, { isDerived: true });
}
