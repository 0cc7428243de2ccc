//! Clients converge, however their messages are delayed.

use std::collections::VecDeque;

use fastrand::Rng;
use linmod::{Authority, Change, Client, Converter, Message, ProtocolError, Range, Rebasing, Selection, build};

use crate::{edits, for_seeds, pick, soup};

struct Peer {
    client: Client,
    outgoing: VecDeque<String>,
    incoming: VecDeque<String>,
    /// How many transactions it has made that were not handed back.
    standing: usize,
}

struct Network {
    authority: Authority,
    peers: Vec<Peer>,
    committed: [usize; 5],
}

impl Network {
    fn send(&mut self, index: usize) {
        let peer = &mut self.peers[index];
        peer.outgoing.extend(peer.client.send().map(|message| serde_json::to_string(&message).unwrap()));
    }

    fn serve(&mut self, index: usize) -> Option<()> {
        let message = serde_json::from_str(&self.peers[index].outgoing.pop_front()?).unwrap();
        if let Some(broadcast) = self.authority.receive(index as u64 + 1, &message).unwrap() {
            self.committed[index] += broadcast.len();
            self.peers.iter_mut().for_each(|peer| peer.incoming.push_back(serde_json::to_string(&broadcast).unwrap()));
        }
        Some(())
    }

    fn receive(&mut self, index: usize) -> Option<()> {
        let peer = &mut self.peers[index];
        let broadcast = serde_json::from_str(&peer.incoming.pop_front()?).unwrap();
        peer.standing -= peer.client.receive(&broadcast).unwrap().rejected.len();
        Some(())
    }

    fn step(&mut self, rng: &mut Rng, converter: &Converter) {
        let index = rng.usize(..5);
        let Peer { client, standing, .. } = &mut self.peers[index];
        match rng.u8(..40) {
            0..=9 => {
                *standing += usize::from(
                    edits::edit(rng, converter, client.document()).is_ok_and(|edit| client.edit(edit).is_ok()),
                )
            }
            10 => *standing += usize::from(client.undo().is_ok_and(|undone| undone.is_some())),
            11 => client.select(Selection::Linear(Range::at(rng.usize(..client.document().len())))),
            12 => self.authority = Authority::from_json(converter.schema(), &self.authority.to_json()).unwrap(),
            13..=20 => self.send(index),
            21..=27 => drop(self.serve(index)),
            _ => while self.receive(index).is_some() && rng.bool() {},
        }
    }
}

#[test]
fn five_clients_converge_and_each_edit_is_applied_or_handed_back() {
    for_seeds(300, |rng| {
        let converter = pick(rng, &[Converter::web as fn() -> _, Converter::visualeditor])();
        let mut authority = Authority::new(
            converter.parse(&soup::blocks(rng, 2)).unwrap(),
            pick(rng, &[Rebasing::Spans, Rebasing::Items]),
        );
        let peer = |author| Peer {
            client: authority.join(author),
            outgoing: VecDeque::new(),
            incoming: VecDeque::new(),
            standing: 0,
        };
        let mut network = Network { peers: (1..=5).map(peer).collect(), authority, committed: [0; 5] };
        (0..150).for_each(|_| network.step(rng, &converter));
        for index in (0..5).cycle().take(15) {
            network.send(index);
            while network.serve(index).or_else(|| network.receive(index)).is_some() {}
        }
        for (peer, committed) in network.peers.iter().zip(network.committed) {
            assert_eq!(peer.client.document(), network.authority.document());
            assert_eq!((peer.client.pending_len(), peer.standing), (0, committed));
        }
    });
}

fn typing(client: &mut Client, offset: usize, text: &str) -> Message {
    client.edit(build::insert_text(client.document(), offset, text).unwrap()).unwrap();
    client.send().unwrap()
}

fn authority(html: &str) -> Authority {
    Authority::new(Converter::web().parse(html).unwrap(), Rebasing::Spans)
}

#[test]
fn a_client_may_send_twice_before_it_hears_back() {
    let mut authority = authority("<p>ab</p>");
    let mut a = authority.join(1);
    let mut b = authority.join(2);
    let messages = [(1, typing(&mut a, 3, "X")), (2, typing(&mut b, 1, "1")), (2, typing(&mut b, 3, "2"))];
    for (author, message) in messages {
        b.receive(&authority.receive(author, &message).unwrap().unwrap()).unwrap();
    }
    a.receive(&authority.since(a.history_len()).unwrap()).unwrap();
    a.undo().unwrap();
    let texts =
        [authority.document(), b.document(), a.document()].map(|document| document.text(0..document.len()).unwrap());
    assert_eq!(texts, ["1a2bX", "1a2bX", "1a2b"]);
}

#[test]
fn a_faulty_message_gets_a_typed_error_and_changes_nothing() {
    let mut own = authority("<p>ab</p>");
    let mut client = own.join(1);
    let mut late = own.join(2);
    let first = typing(&mut client, 1, "x");
    own.receive(1, &first).unwrap();
    let next = typing(&mut client, 1, "y");
    let at = |start| Message::new(0, Change::new(start, next.change.transactions().to_vec(), client.document()));
    let mut foreign = authority("<p>other</p>").join(1);
    let _ = typing(&mut foreign, 1, "x");
    let foreign = typing(&mut foreign, 1, "y");
    let mut check = |author, message: &Message, is_right: fn(&ProtocolError) -> bool| {
        let before = own.to_json();
        assert!(own.receive(author, message).is_err_and(|error| is_right(&error)), "{message:?}");
        assert_eq!(own.to_json(), before);
    };
    check(1, &first, |error| matches!(error, ProtocolError::Repeated));
    check(1, &Message::new(0, first.change.clone()), |error| matches!(error, ProtocolError::Repeated));
    check(1, &at(1), |error| matches!(error, ProtocolError::WrongStart { .. }));
    check(1, &at(9), |error| matches!(error, ProtocolError::WrongStart { .. }));
    check(1, &Message::new(1, next.change.clone()), |error| matches!(error, ProtocolError::WrongBacktrack { .. }));
    check(2, &Message::new(0, next.change.clone()), |error| matches!(error, ProtocolError::WrongAuthor { .. }));
    check(1, &foreign, |error| matches!(error, ProtocolError::WrongDocument { .. }));
    check(1, &Message::new(0, foreign.change), |error| matches!(error, ProtocolError::DoesNotFit(_)));
    own.receive(1, &next).unwrap();
    own.keep_last(1);
    assert!(matches!(own.receive(2, &typing(&mut late, 1, "z")), Err(ProtocolError::HistoryDropped { kept: 2 })));
}
