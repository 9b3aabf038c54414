/** Tells from the environment whether this process is one of several that MPI started. It loads nothing. */
export interface Launch {
  /** Either is left out if the launcher does not tell it. Then only MPI can. */
  rank?: number;
  size?: number;
  /** Whether the launcher speaks PMIx, as Open MPI's does, and not PMI, as MPICH's does. */
  isPmix: boolean;
}

/** The rank and size as told by Open MPI; by Hydra, Intel's and Microsoft's MPI and Slurm's PMI; by MVAPICH; jsrun; Platform MPI. */
const MPI_VARIABLES = [
  ['OMPI_COMM_WORLD_RANK', 'OMPI_COMM_WORLD_SIZE'],
  ['PMI_RANK', 'PMI_SIZE'],
  ['MV2_COMM_WORLD_RANK', 'MV2_COMM_WORLD_SIZE'],
  ['JSM_NAMESPACE_RANK', 'JSM_NAMESPACE_SIZE'],
  ['MPI_RANKID', 'MPI_NRANKS'],
];
/** Of a step of `srun` or Flux, inside which another launcher may run. A batch script is no step. */
const STEP_VARIABLES = [
  ['SLURM_PROCID', 'SLURM_STEP_NUM_TASKS'],
  ['FLUX_TASK_RANK', 'FLUX_JOB_SIZE'],
];
/** A rank without a size: PMIx, Hydra over a port, Cray's two launchers, and whatever else names a rank of MPI. */
const RANK_VARIABLE = /^(PMI_ID|ALPS_APP_PE|PALS_RANKID|\w*(MPI|PMI)\w*(?<!LOCAL|NODE|LOCAL_|NODE_)RANK(ID)?)$/;

export function launchOf(env: NodeJS.ProcessEnv): Launch | undefined {
  if (env.CAMBER_MPI === 'off') return undefined;
  const isPmix = 'OMPI_COMM_WORLD_SIZE' in env || ('PMIX_RANK' in env && !('PMI_SIZE' in env));
  const toldBy = (variables: string[][]): Launch | undefined =>
    variables
      .map(([rank, size]) => ({ rank: Number(env[rank]), size: Number(env[size]), isPmix }))
      .find(({ size }) => size >= 1);
  const step = toldBy(STEP_VARIABLES);
  const name = Object.keys(env).find((own) => RANK_VARIABLE.test(own) && /^\d+$/.test(env[own] ?? ''));
  const rank = name === undefined ? undefined : Number(env[name]);
  // A step speaks PMIx itself, in a namespace of its own.
  const isOwnStep = rank === step?.rank && !('PMI_PORT' in env) && /^(slurm|flux|$)/.test(env.PMIX_NAMESPACE ?? '');
  const inner = (name !== undefined || 'PMI_PORT' in env) && !(step && isOwnStep) ? { rank, isPmix } : undefined;
  const launch: Launch | undefined = toldBy(MPI_VARIABLES) ?? inner ?? step;
  return launch?.size === 1 ? undefined : launch;
}
