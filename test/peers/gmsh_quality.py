"""minJ/maxJ of each cell of a file by Gmsh, by cell number; at or below 0 for an invalid cell."""
import gmsh
import numpy as np
from gmsh_session import answer_each, shape_of

mesh = gmsh.model.mesh


def pyramid_ratios(kind):
    """Gmsh 4.8's bounds call many valid curved pyramids invalid; its point values are sound."""
    cells = mesh.getElementsByType(kind)[0]
    low, high = np.array([-1, -1, 0]), np.array([1, 1, 1 - 1e-6])

    def grid(first, last):
        return np.column_stack([x.ravel() for x in np.meshgrid(*np.linspace(first, last, 25).T)])

    def collapsed(cube):
        return np.column_stack([cube[:, :2] * (1 - cube[:, 2:]), cube[:, 2]]).ravel()

    cube = grid(low, high)
    values = mesh.getJacobians(kind, collapsed(cube))[1].reshape(len(cells), -1)
    # A narrow dip below zero can lie between the samples, so finer ones go round each cell's lowest.
    step = (high - low) / 24
    finer = [grid(np.maximum(low, at - step), np.minimum(high, at + step)) for at in cube[values.argmin(1)]]
    least = [mesh.getJacobian(int(cell), collapsed(own))[1].min() for cell, own in zip(cells, finer)]
    return zip(cells, np.minimum(values.min(1), least) / values.max(1))


def qualities(path):
    gmsh.merge(path)
    (kind,) = mesh.getElementTypes(gmsh.model.getDimension())
    if shape_of(kind) == 'pyramid':
        return {int(cell): ratio for cell, ratio in pyramid_ratios(kind)}
    options = {'JacobianDeterminant': 1, 'CreateView': 1, 'DimensionOfElements': -1, 'Recompute': 1}
    for name, value in options.items():
        gmsh.plugin.setNumber('AnalyseMeshQuality', name, value)
    gmsh.plugin.run('AnalyseMeshQuality')
    _, cells, rows, _, _ = gmsh.view.getModelData(gmsh.view.getTags()[-1], 0)
    return {int(cell): row[0] for cell, row in zip(cells, rows)}


answer_each(qualities)
