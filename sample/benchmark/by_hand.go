package main

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5"
	"github.com/go-playground/validator/v10"
	json "github.com/goccy/go-json"
)

// byHand is lean: it has no body limit, no recovery from panics and no cross-site check.
func byHand() http.Handler {
	h, router := handlers{validator.New()}, chi.NewRouter()
	router.Get(addPath, h.add)
	router.Post(signUpPath, h.signUp)
	router.Post(placePath, h.place)
	return router
}

type handlers struct{ validate *validator.Validate }

func (handlers) add(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	a, badA := strconv.Atoi(query.Get("a"))
	b, badB := strconv.Atoi(query.Get("b"))
	if badA != nil || badB != nil {
		http.Error(w, "a and b must be integers", http.StatusBadRequest)
		return
	}
	writeJSON(w, Shop{}.Add(a, b))
}

func (h handlers) signUp(w http.ResponseWriter, r *http.Request) {
	badForm := r.ParseForm()
	age, badAge := strconv.Atoi(r.PostForm.Get("age"))
	news, badNews := strconv.ParseBool(r.PostForm.Get("news"))
	in := Signup{Name: r.PostForm.Get("name"), Email: r.PostForm.Get("email"), Age: age, Plan: r.PostForm.Get("plan"), News: news}
	if err := errors.Join(badForm, badAge, badNews, h.validate.Struct(&in)); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	writeJSON(w, Shop{}.SignUp(in))
}

func (h handlers) place(w http.ResponseWriter, r *http.Request) {
	var in Order
	err := json.NewDecoder(r.Body).Decode(&in)
	if err == nil {
		err = h.validate.Struct(&in)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	writeJSON(w, Shop{}.Place(in))
}

func mirrorByHand[T any]() http.Handler {
	router := chi.NewRouter()
	router.Post(mirrorPath, func(w http.ResponseWriter, r *http.Request) {
		var in T
		if err := json.NewDecoder(r.Body).Decode(&in); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		writeJSON(w, Mirror[T]{}.Reflect(&in))
	})
	return router
}

func writeJSON[T any](w http.ResponseWriter, result T) {
	w.Header().Set("Content-Type", jsonType)
	_ = json.NewEncoder(w).Encode(result) // the caller has left
}
