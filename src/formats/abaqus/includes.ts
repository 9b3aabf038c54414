/** Splices the files that `*INCLUDE` and `INPUT=` name into one source, without holding any of them. */
import { existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { announceInput, type Source, withInput } from '../../base/input-file.js';
import { Lines, type Spliced } from './lines.js';

/** All stay open while the mesh is read. */
const MOST_FILES = 500;
const TAKES_INPUT = /^(NODE|ELEMENT|NSET|ELSET)$/;

interface Stretch {
  source: Source;
  from: number;
  length: number;
}

const LINE_END: Stretch = {
  source: { name: '', size: 1, read: (into) => into.fill(10, 0, 1).length },
  from: 0,
  length: 1,
};

export function withIncludes<Result>(main: Source, use: (source: Source) => Result): Promise<Result> {
  const stretches: Stretch[] = [];
  let files = 0;

  /** Adds a file's stretches and goes on with `next`, so that the files are open until the end. */
  function splice(source: Source, parents: string[], next: () => Promise<Result>): Promise<Result> {
    const lines = new Lines(source, () => {});
    const chain = [...parents, resolve(source.name)];
    let from = lines.position;
    const proceed = async (): Promise<Result> => {
      for (let keyword = lines.keyword(); keyword; keyword = lines.keyword()) {
        const input = keyword.parameters.get('INPUT');
        const isInclude = keyword.name === 'INCLUDE';
        if (!isInclude && !(input && TAKES_INPUT.test(keyword.name))) continue;
        const name = (input || lines.fail('*INCLUDE needs INPUT=')).replaceAll('\\', '/');
        // The solvers look in the job's folder, and some preprocessors beside the file that includes.
        const paths = isAbsolute(name) ? [name] : [main, source].map((file) => join(dirname(file.name), name));
        const path =
          paths.find((own) => existsSync(own) && statSync(own).isFile()) ??
          lines.fail(`there is no file ${paths[0]} to include`, 'Put it there, or correct INPUT=.');
        if (chain.includes(resolve(path))) lines.fail(`${path} includes itself`, 'Remove this line.');
        if (++files > MOST_FILES) lines.fail(`more than ${MOST_FILES} files are included`, 'Join some of them.');
        stretches.push({ source, from, length: (isInclude ? keyword.start : lines.position) - from }, LINE_END);
        from = lines.position;
        announceInput(path);
        if (statSync(path).size > 0) return withInput(path, (included) => splice(included, chain, proceed));
      }
      stretches.push({ source, from, length: source.size - from }, LINE_END);
      return next();
    };
    return proceed();
  }
  return splice(main, [], async () => use(files === 0 ? main : joined(main.name, stretches)));
}

function joined(name: string, stretches: Stretch[]): Spliced {
  let size = 0;
  const placed = stretches.map((stretch) => {
    size += stretch.length;
    return { ...stretch, start: size - stretch.length };
  });
  return {
    name,
    size,
    read(into, position) {
      let done = 0;
      for (const { source, from, length, start } of placed) {
        const skipped = position + done - start;
        if (skipped >= 0 && skipped < length && done < into.length)
          done += source.read(into.subarray(done, done + length - skipped), from + skipped);
      }
      return done;
    },
    locate(position) {
      const { source, from, length, start } =
        placed.findLast((own) => own.source !== LINE_END.source && own.start <= position) ?? placed[0];
      return { source, position: from + Math.min(length, position - start) };
    },
  };
}
