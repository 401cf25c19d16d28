"""pm4py's nets, by way of PNML. So a net means the same as the file that pm4py would save of it."""

from typing import Any

from ._values import optional

_XML_SPACE = "{http://www.w3.org/XML/1998/namespace}space"


def to_pnml(net: Any, marking: Any, final_marking: Any) -> bytes:
    """pm4py's own export, with what it leaves out or leaves to chance put right."""
    exporter = optional("pm4py.objects.petri_net.exporter.variants.pnml")
    for place in [*marking, *(final_marking or ())]:
        if place not in net.places:
            raise ValueError(f"the marked place {place} is not one of the net's")
    tree = exporter.export_petri_tree(net, marking, final_marking)
    page = tree.find("net/page")
    ids = _distinct_ids(net)
    # The export goes through each set in the same order as these loops do.
    for tag, nodes in [("place", net.places), ("transition", net.transitions)]:
        for node, element in zip(nodes, page.findall(tag), strict=True):
            element.set("id", ids[node])
            element.find("name/text").set(_XML_SPACE, "preserve")
            if tag == "place" and element.findtext("name/text") == node.name:
                element.find("name/text").text = ids[node]
            if hasattr(node, "weight") and element.find("toolspecific[@tool='StochasticPetriNet']") is None:
                _add_weight(element, node.weight)
    for arc, element in zip(net.arcs, page.findall("arc"), strict=True):
        source, target = ids[arc.source], ids[arc.target]
        element.attrib.update({"id": repr((source, target)), "source": source, "target": target})
    for place, element in zip(
        final_marking or (), tree.findall("net/finalmarkings/marking/place"), strict=True
    ):
        element.set("idref", ids[place])
    # The order of a set changes from run to run, and so do the names that miners give to visible transitions.
    page[:] = sorted(
        page, key=lambda it: (it.tag == "arc", it.tag, it.findtext("name/text", ""), it.get("id"))
    )
    # Written as a reference, a letter is safe from the tidying that the text of a file gets.
    return bytes(optional("lxml.etree").tostring(tree, encoding="ascii", pretty_print=True))


def _distinct_ids(net: Any) -> dict[Any, str]:
    """pm4py lets nodes share a name, as when an activity is called `end`. The later ones get primes."""
    nodes = [*sorted(net.transitions, key=lambda it: (it.name, it.label or "")), *sorted(net.places, key=str)]
    ids, names, taken = {}, {node.name for node in nodes}, set()
    for node in nodes:
        name = node.name
        while name in taken or (name != node.name and name in names):
            name += "'"
        ids[node] = name
        taken.add(name)
    return ids


def _add_weight(transition: Any, weight: Any) -> None:
    add = optional("lxml.etree").SubElement
    settings = add(transition, "toolspecific", tool="StochasticPetriNet", version="0.2")
    add(settings, "property", key="weight").text = str(weight)


def from_pnml(content: bytes) -> tuple[Any, Any, Any]:
    """A net, its initial marking and its final marking."""
    importer = optional("pm4py.objects.petri_net.importer.variants.pnml")
    net, marking, final_marking = importer.import_net_from_string(content)
    return net, marking, final_marking
