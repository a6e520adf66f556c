import { AssayError, type KeyPath } from '../core/errors.js';

/** The keys of a source or a target that could hold a secret. */
interface Place {
  path?: string;
  url?: string;
  options?: Record<string, string | number | boolean>;
}

const REFERENCE = /\$\{([A-Za-z_]\w*)\}/g;
/** In a store's address, `${NAME:-default}` is allowed too. */
const REFERENCE_OR_DEFAULT = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;
const SECRET_NAME =
  /(passw(or)?d|passphrase|pwd|secret|token|credentials?|(secret|access|api|account|private)[._-]?key|signature|sas|jaas\.config)$/i;
/** `user:password@host`, and Oracle's `user/password@host`. */
const USER_INFO = /\/\/[^/@\s:]*:([^/@\s]+)@|^jdbc:oracle:\w+:[^/@]+\/([^@]+)@/;
const PARAMETER = /[?&;:,(]\s*([\w.-]+)\s*=([^&;,)]*)/g;
const LOGIN_PARAMETER = /[?&](?:user|(?:ssl)?password)=$/;

export const isSecretName = (name: string): boolean => SECRET_NAME.test(name);

/** Blanks a parameter such as `user=me@server`, whose `@` is not the end of a password. */
const withoutUser = (url: string): string => url.replace(/(?<=[?&]user=)[^&]*/g, (user) => ' '.repeat(user.length));

const isLiteral = (text: string): boolean => text.replace(REFERENCE, '') !== '';

function urlHoldsSecret(url: string): boolean {
  const [, password, oraclePassword] = USER_INFO.exec(url) ?? [];
  const parameters = [...url.matchAll(PARAMETER)].filter(([, name]) => SECRET_NAME.test(name) || name === 'sig');
  return [password ?? '', oraclePassword ?? '', ...parameters.map(([, , value]) => value)].some(isLiteral);
}

const isUrl = (text: string): boolean => /^[a-z][\w+.-]+:\S/i.test(text);

/** An experiment is copied into each run's record, so it may name a secret but never hold one. */
export function checkSecrets({ path = '', url = '', options = {} }: Place, at: KeyPath): void {
  const refuse = (...key: string[]): AssayError =>
    new AssayError('INVALID_EXPERIMENT', "This holds a secret, which would be saved in the run's record.", {
      path: [...at, ...key],
      hint:
        key[0] === 'url'
          ? `Put it in an environment variable, and name that, as in: "mysql://assay:\${DB_PASSWORD}@db/shop"`
          : `Put it in an environment variable, and name that under options, as in: password: \${DB_PASSWORD}`,
    });
  if (isUrl(path) && urlHoldsSecret(path)) throw refuse('path');
  const withDefaults = url.replace(REFERENCE_OR_DEFAULT, (_, name, fallback) => fallback ?? `\${${name}}`);
  // A literal password may hold any character, so it is assumed to run to the last `@`.
  const password = /^(?!sqlite:)[^/]*\/\/[^:]*:(.*)@/is.exec(withoutUser(withDefaults))?.[1] ?? '';
  if (isLiteral(password) || urlHoldsSecret(withDefaults)) throw refuse('url');
  for (const [key, value] of Object.entries(options)) {
    const text = String(value);
    const named = SECRET_NAME.test(key) && typeof value !== 'boolean' && isLiteral(text);
    if (named || (isUrl(text) && urlHoldsSecret(text))) throw refuse('options', key);
    const unset = [...text.matchAll(REFERENCE)].find(([, name]) => process.env[name] === undefined);
    if (!unset) continue;
    throw new AssayError('INVALID_EXPERIMENT', `The environment variable ${unset[1]} is not set.`, {
      path: [...at, 'options', key],
    });
  }
}

/** Options as Spark takes them, each `${NAME}` replaced. `conceal` is given every value from the environment. */
export function resolveOptions({ options = {} }: Place, conceal: (secret: string) => void): Record<string, string> {
  const resolve = (_: string, name: string): string => {
    const value = process.env[name] ?? '';
    conceal(value);
    return value;
  };
  return Object.fromEntries(
    Object.entries(options).map(([key, value]) => [key, String(value).replace(REFERENCE, resolve)]),
  );
}

/** An address with each `${NAME}` replaced. A user or a password may hold any character, so it is escaped. */
export function expandUrl(written: string): string {
  const outline = written.replace(REFERENCE_OR_DEFAULT, (reference) => ' '.repeat(reference.length));
  const [start, end] = [outline.indexOf('//'), withoutUser(outline).lastIndexOf('@')];
  return written.replace(REFERENCE_OR_DEFAULT, (_, name: string, fallback: string | undefined, at: number) => {
    const value = process.env[name] || (fallback ?? process.env[name]);
    if (value === undefined) throw new AssayError('INVALID_EXPERIMENT', `The environment variable ${name} is not set.`);
    const isLogin = (start >= 0 && at > start && at < end) || LOGIN_PARAMETER.test(outline.slice(0, at));
    return isLogin ? encodeURIComponent(value) : value;
  });
}

export const concealed = (text: string, secrets: readonly (string | undefined)[]): string =>
  secrets.reduce<string>((rest, secret) => (secret ? rest.replaceAll(secret, '***') : rest), text);
