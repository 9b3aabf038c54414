/** Reads STEP, IGES or BREP into one of OpenCascade's shapes. */
import type * as OC from 'opencascade.js/dist/opencascade.full.js';
import type { Loss } from '../model/model.js';
import { checkBrepWords, checkedStepEntities, Damage, igesLosses, lineAt, stepLosses } from './damage.js';
import { misreadFaces } from './healing.js';
import { igesLabels } from './iges-labels.js';
import { withKnotsMerged } from './knots.js';
import { type Labels, noLabels, shapesOfEntities } from './labels.js';
import { RESPELL } from './respell.js';
import { verticesOfFaces, withoutFacesOn } from './step-entities.js';
import { isLabelled, stepLabels } from './step-labels.js';
import type { Kernel } from './translate.js';

export type CadFormat = 'STEP' | 'IGES' | 'BREP';

/** What a reading leaves behind as it goes, so that it outlasts a crash. */
export interface Findings {
  /** What OpenCascade prints. */
  log: string[];
  losses: Loss[];
}

export interface LabelledShape {
  shape: OC.TopoDS_Shape;
  labels: Labels;
}

const PATH = '/input';

/** Lengths come out in millimetres from STEP and IGES, and as written from BREP. */
export function readShape(oc: Kernel, format: CadFormat, bytes: Uint8Array, findings: Findings): LabelledShape {
  const text = RESPELL[format](Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1'));
  return { STEP: readStep, IGES: readIges, BREP: readBrep }[format](oc, text, findings);
}

function readBrep(oc: Kernel, text: string, { log }: Findings): LabelledShape {
  checkBrepWords(text);
  oc.FS.writeFile(PATH, Buffer.from(text, 'latin1'));
  const shape = new oc.TopoDS_Shape();
  if (oc.BRepTools.Read_2(shape, PATH, new oc.BRep_Builder(), new oc.Message_ProgressRange_1()))
    return { shape, labels: noLabels() };
  throw new Damage(`its tables do not match their headings${log.length > 0 ? ` (${log[0].trim()})` : ''}`);
}

function readStep(oc: Kernel, given: string, findings: Findings): LabelledShape {
  const asGiven = checkedStepEntities(given);
  const text = withKnotsMerged(given, asGiven);
  const entities = text === given ? asGiven : checkedStepEntities(text);
  let reader = new oc.STEPControl_Reader_1();
  const loaded = load(oc, reader, text);
  const unread = stepLosses(findings.log, text, entities);
  findings.losses = [...unread.values()];
  if (!loaded) throw unreadable(findings);
  if (unread.size > 0) {
    reader = new oc.STEPControl_Reader_1();
    load(oc, reader, withoutFacesOn(text, entities, [...unread.keys()]));
  }
  const shape = transfer(oc, reader);
  findings.losses = [...stepLosses(findings.log, text, entities).values()];
  const [model, faces] = [reader.StepModel().get(), verticesOfFaces(entities)];
  const vertices = new Set([...faces.values()].flat());
  const isWanted = (id: number): boolean => vertices.has(id) || isLabelled(entities.get(id));
  const shapes = shapesOfEntities(reader, (entity) => model.IdentLabel(entity), isWanted);
  for (const [id, cause] of misreadFaces(oc, faces, shapes))
    findings.losses.push({ cause: `#${id}: ${cause}`, line: lineAt(text, entities.get(id)?.index ?? -1) });
  return { shape, labels: stepLabels(entities, shapes) };
}

function readIges(oc: Kernel, text: string, findings: Findings): LabelledShape {
  const reader = new oc.IGESControl_Reader_1();
  const loaded = load(oc, reader, text);
  findings.losses = igesLosses(findings.log, text);
  if (!loaded) throw unreadable(findings);
  const shape = transfer(oc, reader);
  findings.losses = igesLosses(findings.log, text);
  return { shape, labels: igesLabels(oc, reader, text) };
}

function unreadable({ log }: Findings): Damage {
  const syntax = /Line (\d+): ([^*\p{Cc}]{1,200})/u.exec(log.join('\n'));
  return syntax
    ? new Damage(syntax[2].trim(), Number(syntax[1]) - 1)
    : new Damage('its sections are missing or out of order');
}

const byEntity = (oc: Kernel): OC.IFSelect_PrintCount =>
  oc.IFSelect_PrintCount.IFSelect_ItemsByEntity as OC.IFSelect_PrintCount;

function load(oc: Kernel, reader: OC.XSControl_Reader, text: string): boolean {
  oc.FS.writeFile(PATH, Buffer.from(text, 'latin1'));
  const loaded = reader.ReadFile(PATH) === oc.IFSelect_ReturnStatus.IFSelect_RetDone;
  if (loaded) reader.PrintCheckLoad_1(true, byEntity(oc));
  return loaded;
}

function transfer(oc: Kernel, reader: OC.XSControl_Reader): OC.TopoDS_Shape {
  reader.TransferRoots(new oc.Message_ProgressRange_1());
  reader.PrintCheckTransfer_1(true, byEntity(oc));
  return reader.OneShape();
}
