//! The communication that the solvers need, by MPI.

use std::sync::PoisonError;

use mpi::datatype::PartitionMut;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Root, Source};
use robin_fsi_solvers::ranks::{GlobalSolver, HaloMessage, MatrixKind, Traffic, World};

use crate::communicators::{Mpi, broadcast};
use crate::solver::Solver;

impl World for Mpi {
    fn exchange(&self, messages: &mut [HaloMessage]) {
        self.record(|traffic| {
            traffic.exchanges += 1;
            traffic.messages += messages.len() as u64;
            traffic.numbers += messages.iter().map(|message| message.outgoing.len() as u64).sum::<u64>();
        });
        mpi::request::scope(|scope| {
            let mut requests = Vec::with_capacity(2 * messages.len());
            for HaloMessage { rank, outgoing, incoming } in messages {
                let neighbour = self.data.process_at_rank(*rank as i32);
                requests.push(neighbour.immediate_receive_into(scope, &mut incoming[..]));
                requests.push(neighbour.immediate_send(scope, &outgoing[..]));
            }
            requests.into_iter().for_each(|request| request.wait_without_status());
        });
    }

    fn gather(&self, values: &[f64]) -> Vec<f64> {
        let root = self.data.process_at_rank(0);
        let mut counts = vec![0_i32; self.size];
        self.data.all_gather_into(&(values.len() as i32), &mut counts[..]);
        if self.rank > 0 {
            root.gather_varcount_into(values);
            return Vec::new();
        }
        let starts: Vec<i32> = counts.iter().scan(0, |end, count| Some(std::mem::replace(end, *end + count))).collect();
        let mut all = vec![0.0_f64; counts.iter().sum::<i32>() as usize];
        root.gather_varcount_into_root(values, &mut PartitionMut::new(&mut all[..], counts, starts));
        all
    }

    fn broadcast(&self, text: String) -> String {
        broadcast(&self.data, 0, text)
    }

    fn first_error(&self, own: Option<String>) -> Option<String> {
        self.compare_faults(own, false)
    }

    fn solver(
        &'static self,
        task: MatrixKind,
        owned: usize,
        rows: Vec<i32>,
        columns: Vec<i32>,
    ) -> Box<dyn GlobalSolver> {
        Box::new(Solver::new(self, task, owned, rows, columns).unwrap_or_else(|fault| self.give_up(&fault)))
    }

    fn traffic(&self) -> Traffic {
        *self.traffic.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
