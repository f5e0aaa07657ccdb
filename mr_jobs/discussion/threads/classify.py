"""Gives the links that have no label the classifier's."""

from typing import TYPE_CHECKING

import numpy as np

from mr_jobs.discussion.threads.linking import Confirmed, LinkingJob
from mr_jobs.discussion.threads.tables import Incoming, LinkDetails, Links
from mr_jobs.engine import Outgoing, Partition, Step
from mr_jobs.formats import Source, Split
from mr_jobs.formats.discussions.message import INTENTIONS
from mr_jobs.formats.source import byte_blocks
from mr_jobs.storage import Storage

if TYPE_CHECKING:
    from mr_jobs.stance.classifier import Classifier


class ClassifyLinks(LinkingJob):
    def steps(self) -> list[Step]:
        return [Step(self.classify, reads=[Confirmed], may_send=[Links, Incoming, LinkDetails])]

    def classify(self, here: Partition) -> Outgoing:
        source = Source(**self.stance_model) if self.stance_model else None
        classifier = read_classifier(source, Storage(**self.storage))
        for links in here.read_each(Confirmed):
            labels, *chances = classifier.label(links.target_text.tolist(), links.text.tolist())
            links.intention = np.array(list(map(INTENTIONS.index, labels)))
            links.confidence, links.attack_probability = map(np.array, chances)
            yield from self.send_links(here, links)


def read_classifier(model: Source | None, storage: Storage) -> "Classifier":
    from mr_jobs.stance.classifier import load_classifier  # heavy, and seldom needed

    return load_classifier(b"".join(byte_blocks(Split(model), storage)) if model else None)
