// The look of every static page. Its colours are the variables of theme.ts.
import { FONT_SIZE } from './text-width.js';
import { FONT, THEME } from './theme.js';

const TEXT = `
*{box-sizing:border-box}
html{-webkit-text-size-adjust:100%;print-color-adjust:exact;-webkit-print-color-adjust:exact}
body{margin:0;background:var(--page);color:var(--text);overflow-wrap:break-word;font:15px/1.5 ${FONT}}
main{max-width:1000px;margin:0 auto;padding:32px 24px 56px}
a{color:var(--accent);text-underline-offset:2px}
:focus-visible{outline:2px solid var(--accent);outline-offset:2px}
h1{font-size:26px;line-height:1.2;letter-spacing:-.015em;margin:6px 0}
h2{font-size:20px;line-height:1.3;letter-spacing:-.01em;margin:0 0 14px}
h3{font-size:15px;margin:0}
code,pre{font-family:ui-monospace,SFMono-Regular,Menlo,Consolas,monospace}
code{font-size:.92em}
pre{background:var(--surface);border-radius:8px;padding:12px;font-size:12px;white-space:pre-wrap}
ol{margin:0 0 12px;padding-left:22px}
summary{cursor:pointer;color:var(--accent);font-size:14px;margin:8px 0}
header{padding-bottom:10px;border-bottom:1px solid var(--line)}
section{margin-top:40px;padding-top:24px;border-top:1px solid var(--line)}
section>p:not(.note){max-width:86ch}
.kind{margin:0;color:var(--accent);font-size:12px;font-weight:600;letter-spacing:.08em;text-transform:uppercase}
.all-runs{float:right;font-size:13px;margin-left:12px}
.note{color:var(--soft-text);font-size:13px;margin:2px 0 8px}
.key{list-style:none;padding:0;margin-top:12px}
.key li+li{margin-top:3px}`;

const OPENING = `
.conclusion{margin:22px 0 18px}
.conclusion p{margin:0;font-size:22px;line-height:1.35;letter-spacing:-.01em}
.conclusion ul{margin:12px 0 0;padding-left:18px}
.conclusion li{margin-top:4px}
.conclusion li::marker{color:var(--accent)}
aside{border-radius:0 8px 8px 0;border-left:3px solid;padding:10px 14px;margin:12px 0;font-size:14px}
aside h2{font-size:14px;letter-spacing:0;margin:0}
aside ul{margin:2px 0 0;padding-left:18px}
aside li:only-child{list-style:none;margin-left:-18px}
.serious{background:var(--serious-fill);border-color:var(--serious)}
.serious h2{color:var(--serious)}
.warning{background:var(--warning-fill);border-color:var(--warning)}
.warning h2{color:var(--warning)}
.info{background:var(--surface);border-color:var(--strong-line)}
.brief{padding:6px 14px;margin:8px 0;font-size:13px}
.brief :is(h2,ul,li,li:only-child){display:inline;font-size:inherit;margin:0;padding:0}
aside.brief h2:after{content:": "}
.findings p{margin:0}
.findings li+li{margin-top:8px}
.findings .hint{font-size:13px;color:var(--soft-text)}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(150px,1fr));gap:10px;margin:20px 0}
.tiles>div{background:var(--surface);border-radius:10px;padding:12px 14px;min-width:0}
.tiles dt{font-size:13px;font-weight:600;color:var(--soft-text)}
.tiles dd{margin:0}
.tiles b{font-size:26px;line-height:1.25;letter-spacing:-.02em}
.about{font-size:12px;line-height:1.45}
.about p{margin:2px 0 4px}
.about span{display:block;color:var(--soft-text)}
.glance{margin:22px 0}
.contents{margin:24px 0 0;padding:14px 18px;border:1px solid var(--line);border-radius:10px;font-size:14px}
.contents p{margin:0 0 6px;font-size:12px;font-weight:600;letter-spacing:.08em;text-transform:uppercase;color:var(--soft-text)}
.contents ol{columns:220px;margin:0;padding:0;list-style:none}
.contents li{break-inside:avoid}
.contents a{display:block;padding:3px 0;text-decoration:none}
.contents a:hover{text-decoration:underline}`;

const FIGURES = `
.panels{display:grid;grid-template-columns:repeat(2,minmax(0,1fr));gap:30px 40px}
:is(.full,.note,.panels,.scroll)+.panels,.panels+:is(.scroll,.full),:is(.panels,p)+.phone-fold{margin-top:22px}
figure{margin:0;min-width:0}
.wide{grid-column:1/-1}
.under{margin-top:-26px}
svg{display:block;overflow:visible;width:100%;height:auto;font-family:inherit;font-size:${FONT_SIZE}px;color:var(--soft-text)}
svg text{white-space:pre}
.on-phone{display:none}
.legend{display:flex;flex-wrap:wrap;gap:0 14px;font-size:13px;margin:0 0 4px}
.legend span{min-width:0}
.swatch{display:inline-block;width:10px;height:10px;border-radius:2px;margin-right:5px}`;

const TABLES = `
.scroll{overflow-x:auto;background:linear-gradient(var(--page),var(--page)) right/14px 100% no-repeat local,
  linear-gradient(to left,var(--strong-line),transparent) right/14px 100% no-repeat}
table{border-collapse:collapse;font-size:14px;font-variant-numeric:tabular-nums}
figure table,.full table,section>.scroll table{width:100%}
table:not(.matrix,:has(th:nth-child(4),.long)){max-width:600px}
th,td{text-align:left;vertical-align:top;padding:5px 10px;border-bottom:1px solid var(--line);word-break:keep-all}
:is(th,td):first-child{padding-left:0}
:is(th,td):last-child{padding-right:0}
th{font-size:12px;font-weight:600;color:var(--soft-text);border-bottom-color:var(--strong-line);vertical-align:bottom}
td small{display:block;color:var(--soft-text);font-size:12px;white-space:nowrap}
td small.meaning,.bins td small{white-space:normal}
.long{word-break:normal;min-width:9em}
.number{text-align:right}
td.number,time{white-space:nowrap}
.meter{display:block;min-width:64px;padding:0 3px;
  background:linear-gradient(to right,color-mix(in srgb,var(--series-1) 35%,transparent) var(--share),transparent 0)}
.dense table{font-size:13px}
.dense :is(th,td){padding-block:3px}
.dense :is(th,td)+*{padding-left:8px;padding-right:0}
.dense :is(th,td):first-child{min-width:0;padding-right:0;text-align:left}
.bins td:first-child{width:34%;overflow-wrap:anywhere}
mark{background:var(--good-fill);color:var(--good);font-weight:600}
.matrix td{text-align:center;vertical-align:middle;padding:18px 8px;border:3px solid var(--page);border-radius:8px}
.matrix td small{color:inherit}
.matrix th{text-align:center;vertical-align:middle;border:0;min-width:84px;overflow-wrap:anywhere;color:var(--text)}
.matrix th small{display:block;font-size:inherit;font-weight:400;color:var(--soft-text)}
.run{display:flex;flex-wrap:wrap;align-items:start;justify-content:space-between;gap:2px 12px;min-width:170px}
.run>span{min-width:0;overflow-wrap:anywhere}
.verdict{display:inline-block;padding:0 8px;border-radius:10px;font-size:13px;white-space:nowrap;background:var(--line)}
.verdict.best{background:var(--good-fill);color:var(--good);font-weight:600}
.verdict.tie{background:var(--info-fill);color:var(--info)}
.verdict.worse{background:var(--serious-fill);color:var(--serious)}`;

/** Many small charts. On paper a grid would part a chart from its figures, so each is an unbroken block there. */
const CARDS = `
.cards{display:grid;grid-template-columns:repeat(auto-fill,minmax(270px,1fr));gap:10px 24px;align-items:start}
.cards>div{min-width:0;padding-top:10px;border-top:1px solid var(--line);scroll-margin-top:16px}
.cards>div:target{outline:2px solid var(--accent);outline-offset:6px;border-radius:2px}
.cards :is(h3,th:first-child),.names a{overflow-wrap:anywhere}
.cards table{font-size:12px}
.cards :is(th,td){padding-block:2px}
.cards summary{font-size:13px;margin:2px 0 6px}
.steps table{width:100%;max-width:520px}
.names{display:flex;flex-wrap:wrap;gap:4px 16px;font-size:14px;margin:0 0 14px}
@media print{
  .cards{display:block}
  .cards>div{display:inline-block;vertical-align:top;width:30%;margin:0 3.3% 12px 0;break-inside:avoid}
  .cards table{font-size:10px}
  .broad>div{width:46.5%}
  .names,.cards summary,.tall .steps{display:none}
  .names~:is(.note,.legend){break-after:avoid}
}`;

const INDEX = `
.index th button{all:unset;cursor:pointer;white-space:nowrap}
.index th button:focus-visible{outline:2px solid var(--accent);outline-offset:2px}
.index th[aria-sort=ascending] button:after{content:" ↑"}
.index th[aria-sort=descending] button:after{content:" ↓"}
.id{white-space:nowrap}
#controls:not([hidden]){display:flex;flex-wrap:wrap;align-items:center;gap:8px 14px;margin-bottom:12px}
#controls>*,#more{font:inherit;font-size:14px;max-width:100%}
#more{margin-top:12px}`;

const TILES_AS_ROWS = `
.tiles{grid-template-columns:minmax(0,1fr);gap:8px;margin:0;align-self:stretch}
.tiles>div{display:grid;grid-template-columns:minmax(84px,auto) minmax(55%,1fr);gap:0 14px;padding-block:9px}
.tiles dt{align-self:end}
.about{grid-area:1/2/3;align-self:center}
.about p{margin-top:0}
.about span{display:inline-block;margin-right:12px}`;

/** A half-page chart has the tiles beside it. On a wide screen, the contents stay in view at the side. */
const WIDE = `
@media print,(min-width:641px){
  .glance:has(>.tiles+.lead>figure:only-child:not(.wide)){display:grid;grid-template-columns:minmax(0,1fr) minmax(0,1.1fr);gap:32px;align-items:start;
    ${TILES_AS_ROWS}
  }
  .lead>figure:not(.wide){max-width:520px}
  @supports selector(::details-content){
    .phone-fold::details-content{content-visibility:visible;display:block}
    .phone-fold>summary{display:none}
  }
}
@media screen and (min-width:1240px){
  body:has(.contents){padding-left:230px}
  .contents{position:fixed;top:0;left:max(20px,50% - 605px);width:200px;max-height:100vh;overflow-y:auto;
    margin:0;padding:32px 4px;border:0;font-size:13px}
  .contents ol{columns:auto;border-left:1px solid var(--line)}
  .contents a{padding:4px 0 4px 12px;color:var(--soft-text)}
  .contents a:hover{color:var(--accent)}
}`;

/** A table of class `stacked` shows each row as a block of labelled figures. Any other keeps its first column in view. */
const PHONE = `
@media screen and (max-width:640px){
  main{padding:20px 16px 40px}
  h1{font-size:21px}
  h2{font-size:18px}
  .conclusion p{font-size:18px}
  .conclusion ul{font-size:14px}
  .panels{grid-template-columns:minmax(0,1fr)}
  ${TILES_AS_ROWS}
  .tiles{margin-bottom:20px}
  .tiles b{font-size:22px}
  .on-phone{display:block}
  .on-desk{display:none}
  .contents ol{columns:140px;font-size:13px}
  .contents a{padding:5px 0}
  table,.bins.dense table{font-size:12px}
  .dense table{font-size:11px}
  th,td{padding:5px 4px}
  th,td small{font-size:11px}
  .meter{min-width:0}
  .matrix th{min-width:56px;padding-inline:1px}
  .matrix td{padding:12px 2px}
  .dense :is(th,td)+*{padding-left:6px}
  .dense th{font-size:10px}
  .pinned :is(th,td):first-child{position:sticky;left:0;background:var(--page);max-width:40vw;overflow-wrap:anywhere}
  .stacked,.stacked tbody{display:block;font-size:13px}
  .stacked thead{position:absolute;width:1px;height:1px;overflow:hidden;clip-path:inset(50%)}
  .stacked tr{display:grid;grid-template-columns:repeat(auto-fill,minmax(104px,1fr));gap:4px 8px;padding:8px 0;border-bottom:1px solid var(--line)}
  .stacked td{border:0;padding:0;min-width:0;text-align:left;white-space:normal;overflow-wrap:anywhere}
  .stacked td small{white-space:normal}
  .stacked td:before{content:attr(data-label);display:block;font-size:11px;font-weight:400;color:var(--soft-text)}
  .stacked td:first-child,.stacked .prose{grid-column:1/-1}
  .stacked td:first-child{font-weight:600}
  .stacked td:first-child:before{float:left;margin-right:6px;line-height:20px}
  .stacked td:first-child:has(.run,.meaning):before{display:none}
  .stacked td:first-child :is(small,.note){font-weight:400}
  .stacked td:empty{display:none}
  .index :is(th,td):nth-child(5){display:none}
}`;

const PRINT = `
@page{margin:14mm 12mm}
@media print{
  body{font-size:13px}
  main{padding:0}
  .all-runs{display:none}
  .conclusion p{font-size:18px}
  section{margin-top:24px;padding-top:14px}
  figure,tr,.glance,.note,.contents,aside,aside li{break-inside:avoid}
  h2,h3,figcaption,summary,thead,h2+p,h2+p+p{break-after:avoid}
  details::details-content{content-visibility:visible;display:block}
  summary{list-style:none;color:var(--soft-text)}
  .panels{gap:20px 28px}
  .under{margin-top:-16px}
  .contents ol{columns:180px;font-size:12px}
  .scroll{overflow:visible;background:none}
  .matrix th{min-width:50px}
  table,.dense table,.verdict,th,td small,.note,.about{font-size:11px}
  th,td{padding:3px 5px}
  .long{min-width:0;overflow-wrap:anywhere}
}`;

export const STYLE = [THEME, TEXT, OPENING, FIGURES, TABLES, CARDS, INDEX, WIDE, PHONE, PRINT].join('');
