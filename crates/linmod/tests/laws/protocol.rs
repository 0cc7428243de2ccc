//! Clients converge, however their messages are delayed.

use std::collections::VecDeque;

use fastrand::Rng;
use linmod::build::commands::Perform;
use linmod::{
    Annotation, Authority, Change, Client, Converter, Message, Operation, ProtocolError, Range, ReadOptions, Rebasing,
    Selection, Transaction, WriteMode, build,
};

use crate::{commands, edits, for_seeds, pick, soup};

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
    /// One that gets the same messages, and is never restarted.
    steady: Authority,
    committed: [usize; 5],
    retypes: bool,
}

fn only_inserts(edit: &Transaction) -> bool {
    edit.operations().iter().all(|operation| matches!(operation, Operation::Retain(_)) || operation.len_before() == 0)
}

impl Network {
    fn send(&mut self, index: usize) {
        let peer = &mut self.peers[index];
        // VisualEditor's messages have no numbers.
        let as_sent =
            |message: Message| if index < 2 { message } else { Message::new(message.backtrack, message.change) };
        peer.outgoing.extend(peer.client.send().map(|message| serde_json::to_string(&as_sent(message)).unwrap()));
    }

    fn serve(&mut self, index: usize) -> Option<()> {
        let message = serde_json::from_str(&self.peers[index].outgoing.pop_front()?).unwrap();
        self.steady.receive(index as u64 + 1, &message).unwrap();
        if let Some(broadcast) = self.authority.receive(index as u64 + 1, &message).unwrap() {
            self.committed[index] += broadcast.len();
            self.peers.iter_mut().for_each(|peer| peer.incoming.push_back(serde_json::to_string(&broadcast).unwrap()));
        }
        Some(())
    }

    fn receive(&mut self, index: usize) -> Option<()> {
        let peer = &mut self.peers[index];
        let broadcast = serde_json::from_str(&peer.incoming.pop_front()?).unwrap();
        let rejected = peer.client.receive(&broadcast).unwrap().rejected;
        peer.standing -= rejected.len();
        // Its author types the last insertion again, if that still fits.
        let pending = peer.client.pending_len();
        rejected.last().filter(|edit| self.retypes && only_inserts(edit)).map(|edit| peer.client.edit(edit.clone()));
        peer.standing += peer.client.pending_len() - pending;
        Some(())
    }

    fn step(&mut self, rng: &mut Rng, converter: &Converter) {
        let index = rng.usize(..5);
        let Peer { client, standing, .. } = &mut self.peers[index];
        let pending = client.pending_len();
        match rng.u8(..40) {
            0..=4 => drop(edits::edit(rng, converter, client.document()).map(|edit| client.edit(edit))),
            5..=9 => {
                client.select(Selection::Linear(commands::range(rng, client.document())));
                let _ = client.perform(&commands::command(rng, converter));
            }
            10 => drop(client.undo()),
            11 => client.select(Selection::Linear(Range::at(rng.usize(..client.document().len())))),
            _ => return self.carry(rng, converter, index),
        }
        *standing += client.pending_len() - pending;
    }

    fn carry(&mut self, rng: &mut Rng, converter: &Converter, index: usize) {
        match rng.u8(12..40) {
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
        let html = soup::blocks(rng, 2).replace("<p>", "<P CLASS='a'>");
        let mut authority =
            Authority::new(converter.parse(&html).unwrap(), pick(rng, &[Rebasing::Spans, Rebasing::Items]));
        let peer = |author| Peer {
            client: authority.join(author),
            outgoing: VecDeque::new(),
            incoming: VecDeque::new(),
            standing: 0,
        };
        let mut network = Network {
            peers: (1..=5).map(peer).collect(),
            steady: authority.clone(),
            authority,
            committed: [0; 5],
            retypes: true,
        };
        (0..150).for_each(|_| network.step(rng, &converter));
        network.retypes = false;
        for index in (0..5).cycle().take(15) {
            network.send(index);
            while network.serve(index).or_else(|| network.receive(index)).is_some() {}
        }
        for (peer, committed) in network.peers.iter().zip(network.committed) {
            assert_eq!(peer.client.document(), network.authority.document());
            assert_eq!((peer.client.pending_len(), peer.standing), (0, committed));
        }
        let [restarted, steady] = [network.authority, network.steady].map(|own| converter.render(own.document()));
        // Only the spelling of what was moved or is new may depend on how the edits were cut.
        let own_spelling = |html: &str| html.matches("<P CLASS='a'>").count();
        assert_eq!(own_spelling(&restarted), own_spelling(&steady), "{restarted:?} and {steady:?}");
        let text = |html: &str| converter.parse(html).unwrap().root().text().split_whitespace().collect::<String>();
        assert_eq!(text(&restarted), text(&steady));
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

#[test]
fn an_edit_that_is_typed_again_is_no_repeat() {
    let mut authority = authority("<p>one two three</p>");
    let [mut a, mut b] = [1, 2].map(|author| authority.join(author));
    let unnumbered =
        |client: &mut Client| client.send().map(|message| Message::new(message.backtrack, message.change)).unwrap();
    b.edit(build::annotate(b.document(), 1..4, &Annotation::italic()).unwrap()).unwrap();
    let theirs = authority.receive(2, &unnumbered(&mut b)).unwrap().unwrap();
    a.edit(build::annotate(a.document(), 1..4, &Annotation::bold()).unwrap()).unwrap();
    assert_eq!(authority.receive(1, &unnumbered(&mut a)).unwrap(), None);
    a.edit(build::insert_text(a.document(), 14, "!").unwrap()).unwrap();
    assert_eq!(authority.receive(1, &unnumbered(&mut a)).unwrap(), None);
    a.receive(&theirs).unwrap();
    a.edit(build::insert_text(a.document(), 14, "!").unwrap()).unwrap();
    let again = unnumbered(&mut a);
    authority.receive(1, &again).unwrap();
    assert_eq!(Converter::web().render(authority.document()), "<p><i>one</i> two three!</p>");
    assert!(matches!(authority.receive(1, &again), Err(ProtocolError::Repeated)));
}

#[test]
fn nothing_is_broadcast_that_visualeditor_cannot_take() {
    let mut authority = authority("<p>ab</p>");
    let [mut nobody, mut client] = [0, 1].map(|author| authority.join(author));
    assert!(matches!(authority.receive(0, &typing(&mut nobody, 1, "x")), Err(ProtocolError::BadAuthor { .. })));

    let no_op = Transaction::no_op(client.document()).with_author(1);
    let message = Message::new(0, Change::new(client.history_len(), [no_op.clone()], client.document()));
    assert!(matches!(authority.receive(1, &message), Err(ProtocolError::NoOp { .. })));
    client.edit(no_op).unwrap();
    assert_eq!(client.pending_len(), 0);

    for selection in [Selection::Other(serde_json::json!({"type": "lasso"})), Selection::Linear(Range::at(99))] {
        client.select(selection);
        assert_eq!(authority.receive(1, &client.send().unwrap()).unwrap().unwrap().selections()[&1], Selection::Null);
    }
}

#[test]
fn a_stock_client_gets_the_document_and_then_a_change_for_each_run() {
    let converter = Converter::visualeditor();
    let mut authority = Authority::new(converter.parse("<h1>a</h1><p><b>b</b></p>").unwrap(), Rebasing::Spans);
    for author in [1, 1, 2] {
        let message = typing(&mut authority.join(author), 1, "x");
        authority.receive(author, &message).unwrap();
    }
    let changes = authority.catch_up(0).unwrap();
    assert_eq!(
        changes.iter().map(|change| (change.start(), change.len())).collect::<Vec<_>>(),
        [(0, 1), (1, 2), (3, 1)]
    );
    assert!(changes[0].transactions()[0].author() > Some(0));

    let blank = r#"{"data": [{"type": "paragraph"}, {"type": "/paragraph"}, {"type": "internalList"}, {"type": "/internalList"}]}"#;
    let mut document = converter.from_json(blank).unwrap();
    for change in changes {
        serde_json::from_str::<Change>(&serde_json::to_string(&change).unwrap()).unwrap().apply(&mut document).unwrap();
    }
    assert_eq!(converter.render(&document), "<h1>xxxa</h1><p><b>b</b></p>");
}

#[test]
fn after_a_restart_the_page_keeps_its_bytes_and_its_encoding() {
    let converter = Converter::web();
    let page = converter.read(b"<meta charset=latin1><P CLASS='a'>caf\xe9 &eacute;<p>b", &ReadOptions::new()).unwrap();
    let mut authority = Authority::new(page, Rebasing::Items);
    for _ in 0..2 {
        let message = typing(&mut authority.join(1), 4, "x");
        authority.receive(1, &message).unwrap();
        authority.keep_last(0);
        authority = Authority::from_json(converter.schema(), &authority.to_json()).unwrap();
    }
    let saved = converter.save(authority.document(), WriteMode::Source).unwrap();
    assert_eq!(saved.bytes, b"<meta charset=latin1><P CLASS='a'>cxxaf\xe9 &eacute;<p>b");
}
