export const STYLE = `
body { margin: 0; font: 15px/1.5 system-ui, sans-serif; color: #1c2430; background: #fff; }
main { max-width: 1400px; margin: auto; padding: 16px 24px 64px; }
h1 { font-size: 22px; line-height: 1.35; margin: 0; padding: 12px 16px; border-left: 6px solid; border-radius: 4px; }
h1.good { border-color: #0072b2; background: #eaf4fa; }
h1.bad { border-color: #d55e00; background: #fdf0e6; }
h2 { font-size: 18px; margin: 32px 0 8px; }
.subject, figcaption, .note { color: #566070; overflow-wrap: anywhere; }
.subject { margin: 8px 0; }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 12px; text-align: right; border-bottom: 1px solid #e3e6ea; }
td { white-space: nowrap; }
th:first-child, td:first-child { text-align: left; }
th { font-weight: 600; border-bottom-color: #8a93a0; }
figure { margin: 0; }
.row { display: flex; flex-wrap: wrap; gap: 16px; }
.controls { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; margin: 8px 0; }
button, select { font: inherit; font-size: 13px; padding: 2px 10px; color: inherit; background: #f6f7f9; border: 1px solid #c4cad3; border-radius: 4px; cursor: pointer; }
button:hover { background: #e9ecf0; }
canvas { display: block; max-width: 100%; border: 1px solid #c4cad3; touch-action: none; cursor: grab; }
button[aria-pressed=true] { color: #fff; background: #0072b2; border-color: #0072b2; }
.controls:empty { display: none; }
.controls label { display: inline-flex; gap: 6px; align-items: center; font-size: 13px; }
.switch { display: inline-flex; }
.switch button:not(:first-child) { margin-left: -1px; border-top-left-radius: 0; border-bottom-left-radius: 0; }
.switch button:not(:last-child) { border-top-right-radius: 0; border-bottom-right-radius: 0; }
.halves > * { flex: 1 1 460px; min-width: 0; font-size: 14px; }
.viewer { display: flex; flex-wrap: wrap; gap: 16px; font-size: 13px; }
.viewer canvas, .walls canvas { width: 100%; box-sizing: border-box; border-radius: 4px; }
.viewer aside { flex: 1 1 370px; min-width: 0; }
#view { flex: 9 1 520px; min-width: 0; position: relative; }
.walls { position: relative; font-size: 13px; }
#view canvas, .walls canvas { height: 560px; }
#view .controls { justify-content: space-between; }
#close-up canvas { height: 250px; margin-bottom: 8px; }
#worst { height: 302px; margin-bottom: 8px; overflow-y: auto; }
#worst table { width: 100%; white-space: nowrap; }
#worst td, #worst th { padding: 2px 6px; }
#worst button { padding: 0 8px; }
.cad aside { flex-basis: 540px; }
#faces { position: relative; max-height: 480px; overflow-y: auto; }
#faces td, #faces th { padding: 2px 6px; }
#picked { min-height: 3em; margin: 0; font-size: 15px; }
tr.picked { background: #ffe9b8; }
.ruler { position: absolute; left: 14px; top: 526px; text-align: center; background: #fffc; border-bottom: 2px solid; pointer-events: none; }
.summary th { font-weight: 400; color: #566070; vertical-align: top; padding-left: 0; white-space: nowrap; }
.summary th, .summary td { text-align: left; border: 0; padding-block: 1px; }
.summary td { white-space: normal; }
.summary { gap: 8px 48px; align-items: start; margin: 12px 0; }
.controls .note { font-size: 13px; }
.heading { margin-top: 20px; }
.heading h2 { margin: 0; }
.panels { display: grid; gap: 8px 16px; }
.panel { position: relative; }
.panel canvas { position: absolute; border: 0; }
.plots { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 500px), 1fr)); }
.plots svg { width: 100%; }
.legend { display: flex; gap: 6px; align-items: center; }
.swatch { height: 12px; border: 1px solid #8a93a0; border-radius: 2px; }
.swatch ~ .swatch { margin-left: 12px; }
`;
