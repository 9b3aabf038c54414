import { expect, test } from 'vitest';
import { launchOf } from '../../src/parallel/launcher.js';
import { librariesFor } from '../../src/parallel/mpi.js';
import { camber, inProject } from '../support/command.js';

test.each([
  ['MPICH', { PMI_RANK: '2', PMI_SIZE: '4' }, { rank: 2, size: 4, isPmix: false }],
  ['Open MPI', { OMPI_COMM_WORLD_RANK: '0', OMPI_COMM_WORLD_SIZE: '3' }, { rank: 0, size: 3, isPmix: true }],
  [
    'srun with PMIx',
    { SLURM_PROCID: '1', SLURM_STEP_NUM_TASKS: '2', PMIX_RANK: '1' },
    { rank: 1, size: 2, isPmix: true },
  ],
  [
    'mpiexec inside a Slurm step',
    { SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1', PMI_RANK: '5', PMI_SIZE: '8' },
    { rank: 5, size: 8, isPmix: false },
  ],
  ['prterun', { PMIX_RANK: '1', PMIX_LOCAL_RANK: '0' }, { rank: 1, isPmix: true }],
  ['Hydra over a port', { PMI_PORT: 'host:1', PMI_ID: '3', MPI_LOCALRANKID: '1' }, { rank: 3, isPmix: false }],
  [
    'prterun inside a Slurm step',
    { SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1', PMIX_RANK: '0', PMIX_NAMESPACE: 'prterun-a-1@1' },
    { rank: 0, isPmix: true },
  ],
  [
    'srun with one task',
    { SLURM_PROCID: '0', SLURM_STEP_NUM_TASKS: '1', PMIX_RANK: '0', PMIX_NAMESPACE: 'slurm.pmix.1.0' },
    undefined,
  ],
  ['MVAPICH', { MV2_COMM_WORLD_RANK: '1', MV2_COMM_WORLD_SIZE: '2' }, { rank: 1, size: 2, isPmix: false }],
  ['aprun', { ALPS_APP_PE: '7' }, { rank: 7, isPmix: false }],
  ['one that nobody knows', { NEW_MPI_TASK_RANK: '2' }, { rank: 2, isPmix: false }],
  ['a shell with a module of MPI', { I_MPI_ROOT: '/opt', MPI_HOME: '/opt', I_MPI_PIN_RANK_MAP: '0' }, undefined],
  ['a batch script, which is no step', { SLURM_PROCID: '0', SLURM_NTASKS: '8' }, undefined],
  ['one rank', { PMI_RANK: '0', PMI_SIZE: '1' }, undefined],
  ['ranks with work of their own', { PMI_RANK: '1', PMI_SIZE: '2', CAMBER_MPI: 'off' }, undefined],
  ['a shell', {}, undefined],
])('the launch by %s', (_, env, launch) => expect(launchOf(env)).toEqual(launch));

test('a library that cannot be loaded is named', () => {
  const env = { ...process.env, PMI_RANK: '0', PMI_SIZE: '2', CAMBER_MPI: 'no-such-libmpi.so' };
  const { status, stderr } = camber(['solve', inProject('cases/cylinder.toml')], { env });
  expect(status).toBe(2);
  expect(stderr).toMatch(/cannot load no-such-libmpi\.so|needs the package koffi/);
});

test("on Windows, Microsoft's library is looked for", () =>
  expect(librariesFor({ isPmix: false }, 'win32')).toContain('msmpi.dll'));

test('of an unknown number of ranks, only the first may run a command that is not for ranks', () => {
  const check = (rank) =>
    camber(['check', inProject('meshes/cylinder.msh')], { env: { ...process.env, PMIX_RANK: rank } });
  expect(check('0').status).toBe(0);
  expect(check('1')).toMatchObject({ status: 2, stderr: expect.stringContaining('the same work on each') });
});
