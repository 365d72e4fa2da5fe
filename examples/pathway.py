"""Which signalling pathway links the proteins that an experiment has found?

Bring your own files, as for Omics Integrator. NETWORK has the columns protein1, protein2 and cost, where a likelier
interaction costs less. PRIZES has the columns name and prize.

    python examples/pathway.py NETWORK PRIZES [--hub-penalty P] [--pathways K] [--output FILE]
"""

import argparse

import numpy as np

import orientree as ot

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("network")
parser.add_argument("prizes")
parser.add_argument("--hub-penalty", type=float, default=0.001, help="what a protein costs for each interaction")
parser.add_argument("--pathways", type=int, default=1, help="the most trees")
parser.add_argument("--output", default="pathway.graphml", help="a file for Cytoscape")
options = parser.parse_args()

given = ot.read(options.network, nodes=options.prizes, directed=False, problem="prize-collecting")
assert isinstance(given, ot.PrizeCollecting)
graph = given.graph
# A hub such as ubiquitin is near everything, and so explains nothing. A negative prize makes it a cost.
degrees = np.bincount(np.concatenate([graph.tails, graph.heads]), minlength=graph.num_nodes)
prizes = given.prizes - options.hub_penalty * degrees

result = ot.solve(ot.PrizeCollecting(graph, ot.ChooseRoots(at_most=options.pathways), prizes), time_limit=10)
hits = {protein for protein, prize in zip(graph.labels, given.prizes, strict=True) if prize > 0}
print(f"The pathway holds {len(hits.intersection(result.nodes))} of {len(hits)} hits; its gap is {result.gap:.2%}.")
print("Proteins that link the hits:", *sorted(str(protein) for protein in result.nodes if protein not in hits))
result.save(options.output)
