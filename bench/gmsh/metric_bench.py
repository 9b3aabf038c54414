#!/usr/bin/python3
"""Camber beside MMG on the Unstructured Grid Adaptation Working Group's benchmark: metric_bench.py WORK FIELD PROGRAM ...

A unit cube less a cylinder of radius 0.5 is remeshed ten times to an
analytic metric (linear, polar-1 or polar-2), which is written at the vertices as a Medit .sol file each time.
A line of JSON for each program gives the group's measures of the last mesh: the share of edges whose metric
length is within [0.71, 1.41], and the least and the first percentile of the mean ratio. `off` is the largest distance
of a wall vertex from the cylinder. A program is `camber`, or else the path of mmg3d_O3.
"""
import itertools
import json
import os
import resource
import subprocess
import sys

import gmsh
import meshio
import numpy as np

PASSES, COARSE, FINE = 10, 0.1, 0.001
MAIN = os.path.join(os.path.dirname(os.path.abspath(__file__)), '..', '..', 'dist', 'cli', 'main.js')
PAIRS = list(itertools.combinations(range(4), 2))


def polar(points, along):
    radius, angle = np.hypot(points[:, 0], points[:, 1]), np.arctan2(points[:, 1], points[:, 0])
    c, s, zero = np.cos(angle), np.sin(angle), 0 * angle
    axes = np.array([[c, -s, zero], [s, c, zero], [zero, zero, zero + 1]]).transpose(2, 0, 1)
    return axes, np.column_stack([FINE + 2 * (COARSE - FINE) * abs(radius - 0.5), along(radius), zero + COARSE])


FIELDS = {
    'linear': lambda p: (np.tile(np.eye(3), (len(p), 1, 1)), np.column_stack([np.full((len(p), 2), COARSE), FINE + 2 * (COARSE - FINE) * abs(p[:, 2] - 0.5)])),
    'polar-1': lambda p: polar(p, lambda r: 0 * r + COARSE),
    'polar-2': lambda p: polar(p, lambda r: COARSE - 0.075 * np.maximum(0, 10 * (0.6 - r))),
}


def metric(field, points):
    axes, sizes = field(points)
    return np.einsum('nij,nj,nkj->nik', axes, sizes ** -2.0, axes)


def read(path):
    """Points in the order of their numbers, tetrahedra, and triangles."""
    if path.endswith('.mesh'):
        made = meshio.read(path)
        return made.points, made.get_cells_type('tetra'), made.get_cells_type('triangle')
    gmsh.clear()
    gmsh.merge(path)
    tags, xyz, _ = gmsh.model.mesh.getNodes()
    rows = lambda kind, width: np.searchsorted(np.sort(tags), gmsh.model.mesh.getElementsByType(kind)[1]).reshape(-1, width)
    return xyz.reshape(-1, 3)[np.argsort(tags)], rows(4, 4), rows(2, 3)


def measure(field, points, cells, faces):
    tensors = metric(field, points)
    square = lambda m, v: np.einsum('ni,nij,nj->n', v, m, v)
    edges = np.unique(np.sort(cells[:, PAIRS].reshape(-1, 2), axis=1), axis=0)
    a, b = (np.sqrt(square(tensors[edges[:, k]], points[edges[:, 1]] - points[edges[:, 0]])) for k in (0, 1))
    apart = abs(a - b) > 1e-3
    lengths = np.where(apart, (a - b) / np.log(np.where(apart, a / b, 2)), (a + b) / 2)
    determinants = np.linalg.det(tensors)
    finest = cells[np.arange(len(cells)), determinants[cells].argmax(1)]
    volumes = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) / 6
    mean_square = np.mean([square(tensors[finest], points[cells[:, i]] - points[cells[:, j]]) for i, j in PAIRS], axis=0)
    quality = np.cbrt(np.maximum(volumes, 0) * np.sqrt(determinants[finest]) * 6 * 2 ** 0.5) ** 2 / mean_square
    radii = np.hypot(points[faces, 0], points[faces, 1])
    on_plane = np.any([np.all(abs(points[faces, axis] - at) < 1e-7, axis=1) for axis in range(3) for at in (0, 1)], axis=0)
    return {'cells': len(cells), 'unit': round(float(np.mean((lengths > 0.71) & (lengths < 1.41))), 3), 'longest': round(float(lengths.max()), 2),
            'worst': round(float(quality.min()), 3), 'percentile': round(float(np.percentile(quality, 1)), 3),
            'off': float(f'{abs(radii[~on_plane] - 0.5).max():.2g}'), 'volume': round(float(volumes.sum()), 5)}


def run(work, command, field):
    program = 'camber' if command == 'camber' else 'mmg'
    gmsh.initialize([], False)
    gmsh.option.setNumber('General.Terminal', 0)
    occ = gmsh.model.occ
    occ.cut([(3, occ.addBox(0, 0, 0, 1, 1, 1))], [(3, occ.addCylinder(0, 0, -1, 0, 0, 3, 0.5))])
    occ.synchronize()
    if not os.path.exists(f'{work}/cube.step'):
        gmsh.write(f'{work}/cube.step')
    gmsh.option.setNumber('Mesh.MeshSizeMax', 0.15)
    gmsh.model.mesh.generate(3)
    path = f'{work}/{program}0.' + ('mesh' if program == 'mmg' else 'msh')
    gmsh.write(path)
    used = lambda: sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    began = used()
    for step in range(1, PASSES + 1):
        points = read(path)[0]
        tensors = metric(field, points)[:, [0, 0, 1, 0, 1, 2], [0, 1, 1, 2, 2, 2]]
        np.savetxt(f'{work}/metric.sol', tensors, '%.17g', comments='', footer='End',
                   header=f'MeshVersionFormatted 2\nDimension 3\nSolAtVertices\n{len(points)}\n1 3')
        out = f'{work}/{program}{step}.' + path.rpartition('.')[2]
        line = ([command, path, '-sol', f'{work}/metric.sol', '-out', out, '-hgrad', '-1', '-hausd', '0.01'] if program == 'mmg' else
                ['node', MAIN, 'remesh', path, '--cad', f'{work}/cube.step', '--metric', f'{work}/metric.sol', '--order', '1', '--threads', '1', '-o', out])
        done = subprocess.run(line, capture_output=True, text=True)
        if done.returncode:
            sys.exit(f'{program}, pass {step}: exit {done.returncode} {done.stderr.strip()[-200:]}')
        path = out
    result = {**measure(field, *read(path)), 'cpu': round(used() - began, 1), 'last': path}
    gmsh.finalize()
    return result


if __name__ == '__main__':
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    os.makedirs(sys.argv[1], exist_ok=True)
    for own in sys.argv[3:]:
        print(json.dumps(run(sys.argv[1], own, FIELDS[sys.argv[2]])), flush=True)
