import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Link } from 'wouter-preact';
import { joinedWith, listOf } from '../../../core/errors.js';
import { type Field, type Form, type Scoring, SET } from '../../../serve/ui/what-if/api.js';
import { addressOf, useQuery } from '../../address.js';
import { Command } from '../../parts/command.js';
import { FaultNotice, FindingNotice, Loading, Notice, Words } from '../../parts/notice.js';
import { useSettled } from '../../parts/typing.js';
import { useFetched } from '../../server.js';
import type { Tab, TabProps } from '../tab.js';
import { Bars, Figures } from './answer.js';
import { Fields, textOf } from './fields.js';

function Start({ form }: { form: Form }): JSX.Element {
  const unknown = form.fields.filter(({ isUnknown }) => isUnknown).map(({ name }) => name);
  const isKnown = form.fields.some(({ isUnknown, startsAt }) => !isUnknown && !startsAt);
  const startText = (kind: Field['startsAt'], start: string): string | false => {
    const names = form.fields.filter(({ startsAt }) => startsAt === kind).map(({ name }) => name);
    return names.length > 0 && `The form starts ${joinedWith('and', names)} at ${start}. `;
  };
  return (
    <p class="soft">
      {isKnown && "The starting row is not a real one: it has each column's median or most common value in training. "}
      {startText('held-out median', 'the median of the held-out rows')}
      {startText('one', '1, because the run kept no typical value')}
      {unknown.length > 0 &&
        `The model keeps no typical value of ${listOf(unknown, 5)}, so ${unknown.length > 1 ? 'they start' : 'it starts'} blank. `}
      {form.isRanked && 'The columns that move the model most come first.'}
    </p>
  );
}

function WhichColumns({ form }: { form: Form }): JSX.Element | null {
  if (form.whyPrepared) {
    return (
      <Notice kind="info">
        <p>
          <Words text={form.whyPrepared} /> The form has the columns that prep makes, and scores those directly. To
          score your own data:
        </p>
        <Command words={form.command} />
      </Notice>
    );
  }
  if (!form.hasBoth) return null;
  const link = (columns: Form['columns'], words: string): JSX.Element => (
    <Link href={addressOf(location.pathname, { columns })} aria-current={form.columns === columns ? 'true' : undefined}>
      {words}
    </Link>
  );
  return (
    <nav class="pills" aria-label="Which columns">
      {link('given', 'Columns of the data')}
      {link('prepared', 'Columns after prep')}
    </nav>
  );
}

function Scored({ id, form }: { id: string; form: Form }): JSX.Element {
  const query = useQuery();
  const startUrl = addressOf(`/api/runs/${id}/what-if/score`, { columns: form.columns });
  const changes = String(new URLSearchParams([...query].filter(([key]) => key.startsWith(SET) || key === 'blank')));
  const settled = useSettled(changes);
  const start = useFetched<Scoring>(startUrl);
  const edited = useFetched<Scoring>(settled ? `${startUrl}&${settled}` : undefined);
  const { data, fault } = settled ? edited : start;
  // While the next answer is on its way, the last one stays, with the row that it belongs to.
  const last = useRef<{ scoring: Scoring; changes: string }>();
  if (data || fault) last.current = data && { scoring: data, changes: settled };
  const { scoring, changes: scored = '' } = last.current ?? {};
  const isBusy = !fault && (!data || settled !== changes);
  const textIn = (column: string): string | undefined => {
    const field = form.fields.find(({ name }) => name === column);
    return field && textOf(new URLSearchParams(scored), field);
  };
  const { label, classes, command } = form;
  const about = classes && `${label} = ${classes.length === 2 ? classes[1] : scoring?.outputs?.prediction}`;
  return (
    <div class="what-if">
      <section class="card row">
        <h2>The row</h2>
        <Start form={form} />
        <Fields form={form} faults={scoring?.faults ?? []} />
      </section>
      <div class="answer" aria-busy={isBusy}>
        <section class="card result" aria-label="The prediction">
          {fault && <FaultNotice fault={fault} />}
          {!scoring && !fault && <Loading what="Scoring" />}
          {scoring?.faults.slice(0, 3).map((one) => (
            <FaultNotice key={one.message} fault={one} />
          ))}
          {scoring?.outputs && (
            <Figures
              form={form}
              scoring={scoring}
              before={scored ? start.data?.outputs : undefined}
              isStart={!scored}
            />
          )}
        </section>
        <div class="said">
          {scoring?.findings.map((finding) => (
            <FindingNotice key={finding.message} finding={finding} />
          ))}
          {scoring && scoring.notes.length > 0 && (
            <Notice kind="info">
              {scoring.notes.map((note) => (
                <p key={note}>{note.replace(/^predict: /, '')}</p>
              ))}
            </Notice>
          )}
        </div>
        {scoring?.reasons && <Bars reasons={scoring.reasons} about={about} textIn={textIn} />}
        <section class="card">
          {scoring?.outputs && !scoring.reasons && (
            <p>
              <Words
                text={scoring.whyNoReasons ?? 'Clusters have no reasons. The report says what sets each one apart.'}
              />
            </p>
          )}
          <p class="soft">To score a file of rows:</p>
          <Command words={scoring?.reasons ? [...command, '--reasons', '3'] : command} />
        </section>
      </div>
    </div>
  );
}

function WhatIf({ run }: TabProps): JSX.Element {
  const columns = useQuery().get('columns');
  const { data: form, stale, fault } = useFetched<Form>(addressOf(`/api/runs/${run.id}/what-if`, { columns }));
  const known = form ?? stale;
  if (fault) return <FaultNotice title="This model cannot score a row here" fault={fault} />;
  return (
    <>
      {known && <WhichColumns form={known} />}
      {form ? <Scored key={form.columns} id={run.id} form={form} /> : <Loading what="Opening the model" />}
    </>
  );
}

export const whatIfTab: Tab = {
  path: 'what-if',
  title: 'What if',
  suits: ({ scoresRows }) => scoresRows,
  Content: WhatIf,
};
