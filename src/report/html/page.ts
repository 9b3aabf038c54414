/** A report is one HTML file that needs no network. Text gets into it only through `html`, which escapes it. */
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { STYLE } from './style.js';

export class Markup {
  constructor(readonly text: string) {}
}

type Content = Markup | string | number | false | null | undefined | Content[];

function markupOf(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(markupOf).join('');
  return content === 0 || content ? String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`) : '';
}

export const html = (texts: TemplateStringsArray, ...contents: Content[]): Markup =>
  new Markup(texts.map((text, k) => text + markupOf(contents[k])).join(''));

export const htmlTable = (header: string[], rows: Content[][]): Markup =>
  html`<div class="table"><table><thead><tr>${header.map((name) => html`<th>${name}</th>`)}</tr></thead><tbody>${rows.map(
    (row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>`,
  )}</tbody></table></div>`;

/** The bytes of an array, for `decode` in the browser. */
export const encode = ({ buffer, byteOffset, byteLength }: ArrayBufferView): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

interface Page {
  title: string;
  /** The first sentence, and whether it is good news. */
  verdict: string;
  good: boolean;
  body: Markup;
  /** The name of a bundle in `browser`, and what it gets from `pageData`. */
  script: string;
  data: unknown;
}

export function page({ title, verdict, good, body, script, data }: Page): string[] {
  const built = (extension: string): string =>
    readFileSync(createRequire(import.meta.url).resolve(`#pages/${script}.${extension}`), 'utf8');
  const [code, notices] = [built('js'), built('licences.txt')];
  const footer = html`<footer><details><summary>Licences of the libraries in this file</summary><pre style="white-space: pre-wrap">${notices}</pre></details></footer>`;
  const policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:";
  const head = html`<!doctype html><html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,"><title>${title}</title>
<style>${new Markup(STYLE)}</style></head><body><main><h1 class="${good ? 'good' : 'bad'}">${verdict}</h1><p class="subject">${title}</p>${body}${footer}</main>`;
  const json = JSON.stringify(data).replaceAll('<', '\\u003c');
  return [
    head.text,
    `<script id="data" type="application/json">${json}</script>`,
    `<script>${code.replace(/<(?=\/script|!--)/gi, '\\x3c')}</script></body></html>\n`,
  ];
}
