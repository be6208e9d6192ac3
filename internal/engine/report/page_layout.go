package report

// The policy forbids the page to load or send anything.
const pageHead = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>foxgo</title>
`

const pageBody = `<noscript>This report needs JavaScript.</noscript>
<header>
  <div id="summary">
    <h1><span id="kind"></span> <span id="test"></span> <small id="package"></small></h1>
    <p id="headline"></p>
    <pre id="message"></pre>
    <div id="notes"></div>
    <p><code id="replay"></code></p>
  </div>
  <div id="ending"></div>
</header>
<section id="history" aria-label="Operations" hidden>
  <div id="bars"></div>
  <p id="order"></p>
</section>
<nav>
  <span class="group"><button id="show-key"></button><button id="show-all"></button></span>
  <span class="group"><button id="back" aria-label="Previous event">&uarr;</button><button id="forward" aria-label="Next event">&darr;</button></span>
  <span id="position" aria-live="polite"></span>
  <span id="keys">
    <span><kbd>&uarr;</kbd><kbd>&darr;</kbd> step</span>
    <span><kbd>&larr;</kbd><kbd>&rarr;</kbd> switch</span>
    <span><kbd>p</kbd> preemption</span>
    <span><kbd>o</kbd> same object</span>
    <span><kbd>a</kbd> all events</span>
  </span>
</nav>
<main>
  <div id="left">
    <canvas id="overview" title="Who runs when. Click to go there."></canvas>
    <div id="lanes" tabindex="0" aria-label="Events"><div id="titles"></div><div id="rows"></div></div>
  </div>
  <aside>
    <h2 id="file"></h2>
    <div id="source"></div>
    <div id="details"><dl id="facts"></dl><div id="stack"></div></div>
  </aside>
</main>
`

const pageStyle = `
:root {
  color-scheme: light dark;
  --paper: #fff; --panel: #f6f7f9; --rule: #d9dde3; --ink: #1c2128; --faint: #646d79;
  --value: #0a5ea8; --bad: #c21f30; --bad-paper: #ffebe9; --warn: #7d4e00; --warn-paper: #ffeeb3;
  --here: #dcebff; --lightness: 38%;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14171c; --panel: #1c2027; --rule: #343b45; --ink: #e2e6ec; --faint: #98a2af;
    --value: #7cbcff; --bad: #ff8088; --bad-paper: #46191d; --warn: #f2cc60; --warn-paper: #45360b;
    --here: #1d3557; --lightness: 66%;
  }
}
* { box-sizing: border-box; }
body {
  margin: 0; height: 100vh; min-height: 560px; display: flex; flex-direction: column;
  background: var(--paper); color: var(--ink); font: 14px/1.45 system-ui, sans-serif;
}
h1, h2, p, pre, dl, dd { margin: 0; }
pre, code, .row, .line, .frame, .bar, dd, h2 { font: 12.5px/20px var(--mono); }
:empty:is(pre, #ending, #notes) { display: none; }

header { flex: none; display: flex; flex-wrap: wrap; gap: 8px 40px; padding: 12px 16px; max-height: 34vh; overflow: auto; }
#summary { flex: 1 1 380px; min-width: 0; display: grid; gap: 3px; align-content: start; }
h1 { font-size: 19px; overflow-wrap: anywhere; }
h1 small, #headline, #replay, #notes { color: var(--faint); font-weight: normal; }
h1 small { font-size: 13px; margin-left: 6px; }
#kind { padding: 2px 9px; margin-right: 4px; border-radius: 5px; background: var(--bad); color: var(--paper); font-size: 14px; vertical-align: 2px; }
#message { color: var(--bad); white-space: pre-wrap; overflow-wrap: anywhere; max-height: 140px; overflow: auto; }
#replay { user-select: all; overflow-wrap: anywhere; }
#ending { flex: 1 1 460px; min-width: 0; }
#ending p { font-weight: 600; }
#ending .frame { padding-left: 16px; }

#history { flex: none; padding: 10px 16px; border-top: 1px solid var(--rule); max-height: 32vh; overflow: auto; }
#bars { display: grid; gap: 4px 0; width: max-content; min-width: 100%; align-items: center; }
.lane-name { grid-column: 1; padding-right: 14px; font-weight: 600; color: var(--lane); }
.bar {
  padding: 1px 8px; margin: 0 1px; border: 1px solid var(--lane); border-radius: 4px; white-space: pre;
  background: color-mix(in srgb, var(--lane) 12%, var(--paper));
}
.bar b { margin-right: 7px; padding: 0 5px; border-radius: 9px; background: var(--lane); color: var(--paper); }
.bar.outside { border-style: dashed; background: none; }
.bar.breaks { --lane: var(--bad); border: 2px solid var(--bad); background: var(--bad-paper); }
.bar.pending { border-right: 0; border-radius: 4px 0 0 4px; }
#order { margin-top: 8px; color: var(--faint); }
#order code { color: var(--ink); }
#order code.breaks { color: var(--bad); font-weight: bold; }

nav { flex: none; display: flex; flex-wrap: wrap; align-items: center; gap: 6px 12px; padding: 6px 16px; background: var(--panel); border-block: 1px solid var(--rule); }
button { padding: 2px 10px; border: 1px solid var(--rule); background: var(--paper); color: inherit; font: inherit; cursor: pointer; }
.group button:first-child { border-radius: 5px 0 0 5px; }
.group button:last-child { border-radius: 0 5px 5px 0; border-left: 0; }
button[aria-pressed=true] { background: var(--here); }
#position, #keys { color: var(--faint); font-size: 13px; }
#keys { margin-left: auto; display: flex; flex-wrap: wrap; gap: 0 14px; }
kbd { padding: 0 4px; margin-right: 2px; border: 1px solid var(--rule); border-radius: 3px; background: var(--paper); font: 12px var(--mono); }

main { flex: 1; min-height: 0; display: grid; grid-template: minmax(0, 1fr) / minmax(0, 5fr) minmax(0, 3fr); }
#left, aside { display: flex; flex-direction: column; min-height: 0; }
#overview { flex: none; width: 100%; height: 30px; cursor: pointer; border-bottom: 1px solid var(--rule); }
#lanes { flex: 1; overflow: auto; scrollbar-gutter: stable; outline: 0; }
#titles { position: sticky; top: 0; z-index: 2; height: 44px; min-width: 100%; background: var(--paper); }
#titles div { position: absolute; top: 5px; padding-right: 8px; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; line-height: 17px; color: var(--lane); font-weight: 600; }
#titles small { display: block; color: var(--faint); font: 11px/16px var(--mono); }
#rows { position: relative; min-width: 100%; }
.rail { position: absolute; top: 0; bottom: 0; border-left: 2px solid var(--lane); opacity: .22; }
.row { position: absolute; left: 0; right: 0; height: 24px; padding-top: 2px; display: flex; cursor: pointer; }
.row:hover { background: var(--panel); }
.row.current { background: var(--here); }
.card { display: flex; gap: 12px; min-width: 0; height: 20px; padding: 0 8px; border-left: 3px solid var(--lane); white-space: pre; background: var(--paper); }
.row:is(:hover, .current) .card { background: none; }
.text { overflow: hidden; text-overflow: ellipsis; }
.place { color: var(--faint); flex: none; min-width: var(--places, 0); }
.effect { color: var(--value); flex: none; max-width: 48ch; overflow: hidden; text-overflow: ellipsis; }
.related .effect { text-decoration: underline dotted; text-underline-offset: 3px; }
.switch .card, .fold .card { color: var(--faint); font-style: italic; }
.fold .card { border-left-style: dotted; }
.mark .card { font-weight: bold; }
.row:is(.preempt, .timer) .card.card { background: var(--warn-paper); color: var(--warn); font-weight: bold; }
.row.fail .card.card { background: var(--bad-paper); }
.fail .effect { color: var(--bad); font-weight: bold; }

aside { border-left: 1px solid var(--rule); }
h2 { flex: none; height: 30px; padding: 5px 12px; border-bottom: 1px solid var(--rule); font-weight: bold; overflow: hidden; white-space: nowrap; text-overflow: ellipsis; }
#source { flex: 1; overflow: auto; position: relative; }
#source p { padding: 12px; color: var(--faint); }
.line { white-space: pre; width: max-content; min-width: 100%; }
.line::before { content: attr(data-number); display: inline-block; width: 6ch; margin-right: 2ch; text-align: right; color: var(--faint); }
.line.current { background: var(--here); box-shadow: inset 3px 0 var(--lane); }
.line em { margin-left: 2ch; padding: 0 5px; border-radius: 3px; background: var(--lane); color: var(--paper); font-style: normal; }
#details { flex: none; height: min(36%, 170px); overflow: auto; padding: 8px 12px; border-top: 1px solid var(--rule); background: var(--panel); }
dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 0 12px; }
dt { color: var(--faint); font-size: 13px; }
dd { overflow-wrap: anywhere; }
#stack { margin-top: 4px; }
.frame { display: flex; gap: 12px; white-space: pre; cursor: pointer; }
.frame:hover .place { text-decoration: underline; }

@media (max-width: 860px) {
  body { height: auto; }
  main { grid-template: 60vh 60vh / minmax(0, 1fr); flex: none; }
  aside { border: 0; border-top: 1px solid var(--rule); }
}
`
