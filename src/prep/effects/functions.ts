// The built-in functions of DuckDB whose value does not follow from one row alone. Users cannot define others.
// Asking DuckDB's catalogue takes about 40 ms, so the names are listed here, and a test compares them with it.

const setOf = (names: string): ReadonlySet<string> => new Set(names.split(/\s+/));

/** Functions that make one row from many, or many rows from one. */
const ROW_CHANGING = setOf(`any_value approx_count_distinct approx_quantile approx_top_k arbitrary arg_max arg_max_null
  arg_max_nulls_last arg_min arg_min_null arg_min_nulls_last argmax argmin array_agg avg bit_and bit_or bit_xor
  bitstring_agg bool_and bool_or corr count count_if count_star countif covar_pop covar_samp cume_dist dense_rank entropy
  favg fill first first_value fsum generate_subscripts geomean geometric_mean group_concat histogram histogram_exact
  json_group_array json_group_object json_group_structure kahan_sum kurtosis kurtosis_pop lag last last_value lead list
  listagg mad max max_by mean median min min_by mode nth_value ntile percent_rank product quantile quantile_cont
  quantile_disc rank rank_dense regexp_split_to_table regr_avgx regr_avgy regr_count regr_intercept regr_r2 regr_slope
  regr_sxx regr_sxy regr_syy reservoir_quantile row_number sem skewness stddev stddev_pop stddev_samp string_agg sum
  sum_no_overflow sumkahan unlist unnest var_pop var_samp variance wavg weighted_avg`);

/** Functions that depend on the clock, on chance, or on the database and its plan. */
const UNREPEATABLE = setOf(`age ago alias currval format_type gen_random_uuid get_block_size get_current_time
  get_current_timestamp getvariable in_search_path nextval now random setseed sleep_ms stats today transaction_timestamp
  txid_current typeof user uuid uuidv4 uuidv7 vector_type write_log`);

/** The same, written without brackets. The parser takes them for columns. */
const UNREPEATABLE_WORDS = setOf(`current_catalog current_date current_role current_schema current_time
  current_timestamp current_user localtime localtimestamp rowid`);

export const changesRowCount = (name: string): boolean => ROW_CHANGING.has(name);

export const isUnrepeatableCall = (name: string): boolean =>
  UNREPEATABLE.has(name) || name.startsWith('current_') || name.startsWith('pg_');

export const isUnrepeatableWord = (name: string): boolean => UNREPEATABLE_WORDS.has(name);

/** Window functions whose value depends on the order of rows that tie. */
export const ORDER_SENSITIVE = setOf('lag lead row_number ntile first last first_value last_value nth_value');

/** Table functions that read no table. */
export const GENERATORS = setOf('range generate_series unnest');
